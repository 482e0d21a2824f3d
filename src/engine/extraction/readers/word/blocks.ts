import { codeBlock, escapeInline, escapeLineStarts } from '../../../../sdk/text/markdown.js';
import { gridToMarkdown, type GridRow } from '../office/table.js';

export interface ListItem {
  /** From 0. */
  level: number;
  /** Such as "2.1" or "(b)". Undefined for a bullet. */
  label?: string;
}

/** A number is the level of a heading. */
export type Role = number | 'quote' | 'code';

export interface Paragraph {
  kind: 'paragraph';
  /** Inline Markdown, or plain text where the role is `code`. */
  text: string;
  role?: Role;
  item?: ListItem;
  holdsOnlyPageNumber?: boolean;
}

export type Block =
  | Paragraph
  | { kind: 'table'; grid: GridRow[]; headerRows: number }
  | { kind: 'markdown'; text: string };

const MARKDOWN_NUMBER = /^\d{1,9}[.)]$/;

/** What the name of a paragraph style says of its paragraphs. */
export function findRole(styleName: string): Role | undefined {
  const [name = ''] = styleName.toLowerCase().split(',', 1);
  const level = /^heading ?(\d+)$/.exec(name)?.[1];
  if (level) return Math.max(1, Number(level));
  if (name === 'title') return 1;
  if (/^((intense |block ?)?quote|quotations|block text)$/.test(name)) return 'quote';
  if (/^((source )?code( block)?|html preformatted|preformatted text)$/.test(name)) return 'code';
  return undefined;
}

export function isCodeStyle(styleName: string): boolean {
  return /^(verbatim char|html code|source text|inline code)$/i.test(styleName);
}

/** Word counts outline levels from 0, and gives body text the level 9. */
export function toHeadingLevel(outlineLevel: number | undefined): number | undefined {
  return outlineLevel !== undefined && outlineLevel >= 0 && outlineLevel < 9
    ? outlineLevel + 1
    : undefined;
}

export function applyOutlineLevel(
  role: Role | undefined,
  level: number | undefined,
): Role | undefined {
  const isKept = level === undefined || typeof role === 'string';
  return toHeadingLevel(level) ?? (isKept ? role : undefined);
}

export function blocksToMarkdown(blocks: readonly Block[]): string {
  const parts: string[] = [];
  let list: (ListItem & { text: string })[] = [];
  let code: string[] = [];
  const endList = () => {
    if (list.length > 0) parts.push(renderList(list));
    list = [];
  };
  const endCode = () => {
    if (code.join('').trim()) parts.push(codeBlock(code.join('\n')));
    code = [];
  };
  for (const block of blocks) {
    const paragraph = block.kind === 'paragraph' ? block : undefined;
    if (paragraph?.role === 'code') {
      endList();
      code.push(paragraph.text);
      continue;
    }
    endCode();
    if (paragraph?.item && typeof paragraph.role !== 'number') {
      list.push({ ...paragraph.item, text: paragraph.text });
      continue;
    }
    endList();
    parts.push(renderBlock(block));
  }
  endList();
  endCode();
  return parts.filter(Boolean).join('\n\n');
}

/** For a cell or a note, which hold lines but no blocks. */
export function blocksToLines(blocks: readonly Block[]): string[] {
  return blocks.flatMap(toLines).filter(Boolean);
}

function toLines(block: Block): string[] {
  if (block.kind === 'markdown') return block.text.split('\n');
  if (block.kind === 'table') {
    return block.grid.map((row) => {
      const texts = Array.from(new Set(row), (cell) => cell?.text.replaceAll('\n', ' '));
      return texts
        .slice(0, texts.findLastIndex(Boolean) + 1)
        .join(' / ')
        .trim();
    });
  }
  const { text, role, item } = block;
  if (role === 'code') return escapeInline(text).split('\n');
  return (item ? `${escapeInline(item.label ?? '•')} ${text}` : text).split('\n');
}

function renderBlock(block: Block): string {
  if (block.kind === 'markdown') return block.text;
  if (block.kind === 'table') return gridToMarkdown(block.grid, block.headerRows);
  const { text, role, item } = block;
  if (typeof role === 'number') {
    const label = item?.label ? `${escapeInline(item.label)} ` : '';
    return `${'#'.repeat(Math.min(role, 6))} ${label}${text.replaceAll('\n', ' ')}`;
  }
  return role === 'quote' ? `> ${renderLines(text, '> ')}` : renderLines(text, '');
}

function renderLines(text: string, indent: string): string {
  return escapeLineStarts(text).replaceAll('\n', `\\\n${indent}`);
}

/** A label that Markdown cannot number with, such as "(b)", follows a bullet. */
function renderList(items: readonly (ListItem & { text: string })[]): string {
  const open: { level: number; indent: string; isNumbered: boolean }[] = [];
  let markdown = '';
  for (const { level, label, text } of items) {
    let sibling;
    while ((open.at(-1)?.level ?? -1) >= level) sibling = open.pop();
    const isNumbered = label !== undefined && MARKDOWN_NUMBER.test(label);
    // Without an empty line, a list that starts after 1 would run on in the text above it.
    const isApart = sibling
      ? sibling.isNumbered !== isNumbered
      : isNumbered && parseInt(label) !== 1;
    const start = `${open.at(-1)?.indent ?? ''}${isNumbered ? label : '-'} `;
    const indent = ' '.repeat(start.length);
    const content = label && !isNumbered ? `${escapeInline(label)} ${text}` : text;
    if (markdown) markdown += isApart ? '\n\n' : '\n';
    markdown += start + renderLines(content, indent);
    open.push({ level, indent, isNumbered });
  }
  return markdown;
}
