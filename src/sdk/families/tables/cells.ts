import { htmlToMarkdown } from '../../text/html-to-markdown.js';
import { escapeMarkdown } from '../../text/markdown.js';
import { renderDiscussion } from '../../records/discussion.js';
import { oneLine } from '../../records/unlabelled-html.js';
import { offload } from '../../text/offload.js';

/** Short plain values become a line, and Markdown or HTML becomes a section. */
export type Cell = { label: string } & (
  { values: string[] } | { markdown: string } | { html: string }
);

const LONGEST_LINE = 200;

/** The first of these that an object has stands for it. A file's URL expires, so its name leads. */
const TELLING_FIELDS = ['filename', 'name', 'email', 'markdown', 'text', 'label', 'value'];

/** What a person would read in a cell of any type, known or not. Bare ids tell them nothing. */
export function readable(value: unknown): string[] {
  if (typeof value === 'boolean') return [value ? 'Yes' : 'No'];
  if (typeof value === 'number') return [String(value)];
  if (typeof value === 'string') return value.trim() ? [value] : [];
  if (Array.isArray(value)) return value.flatMap(readable);
  if (typeof value !== 'object' || value === null) return [];

  const fields = new Map<string, unknown>(Object.entries(value));
  const told = TELLING_FIELDS.map((field) => readable(fields.get(field)));
  const texts = told.find((one) => one.length > 0) ?? [];
  return [...new Set([...texts, ...readable(fields.get('link'))])];
}

export function cellOf(label: string, value: unknown): Cell {
  const values = readable(value);
  const isLong = values.some((text) => text.trim().includes('\n') || text.length > LONGEST_LINE);
  return isLong ? { label, markdown: values.map(escapeMarkdown).join('\n\n') } : { label, values };
}

function sectionOf(cell: Cell, baseUrl?: string): string[] {
  if ('values' in cell) return [];
  const markdown = 'html' in cell ? htmlToMarkdown(cell.html, { baseUrl }) : cell.markdown;
  return markdown.trim() ? [`## ${escapeMarkdown(oneLine(cell.label))}\n\n${markdown.trim()}`] : [];
}

export function renderRecord(title: string, cells: Cell[], url?: string): string {
  const lines = cells.flatMap((cell) =>
    'values' in cell ? [[cell.label, cell.values] as const] : [],
  );
  const sections = cells.flatMap((cell) => sectionOf(cell, url));
  return renderDiscussion({
    title,
    fields: Object.fromEntries(lines),
    body: sections.join('\n\n'),
  });
}

export const convertCells = offload(import.meta.url, renderRecord);
