import { stripVTControlCharacters } from 'node:util';
import { z } from 'zod';
import { htmlToMarkdown } from '../../../sdk/text/html-to-markdown.js';
import { codeBlock } from '../../../sdk/text/markdown.js';
import { cleanText, withoutFence } from '../clean-text.js';
import type { FileContent, Reading } from './reader.js';

/** Jupyter saves a text whole or as a list of its lines. */
const text = z.union([z.string(), z.array(z.string()).transform((lines) => lines.join(''))]);

const outputSchema = z.object({
  text: text.optional(),
  ename: z.string().optional(),
  evalue: z.string().optional(),
  data: z
    .object({
      'text/markdown': text.optional(),
      'text/html': text.optional(),
      'text/latex': text.optional(),
      'text/plain': text.optional(),
    })
    .optional(),
});

/** `input`, `level` and `worksheets` belong to version 3 of the format. */
const cellSchema = z.object({
  cell_type: z.string(),
  source: text.optional(),
  input: text.optional(),
  level: z.number().int().min(1).max(6).optional(),
  outputs: z.array(outputSchema).nullish(),
});

const notebookSchema = z.object({
  cells: z.array(z.unknown()).optional(),
  worksheets: z.array(z.object({ cells: z.array(z.unknown()) })).optional(),
  metadata: z
    .object({
      language_info: z.object({ name: z.string().optional() }).optional(),
      kernelspec: z.object({ language: z.string().optional() }).optional(),
    })
    .optional()
    .catch(undefined),
});

/** What Python prints for a picture or a widget: `<Figure size 640x480 with 1 Axes>`. */
const OBJECT_NAME = /^<(?:Figure size |IPython\.|matplotlib\.)[^\n]*>$/;

/** A Jupyter notebook's prose, code and printed results. */
export function read({ bytes, charset }: FileContent): Reading {
  const json: unknown = JSON.parse(withoutFence(cleanText(bytes, charset)).toString());
  const { cells, worksheets, metadata } = notebookSchema.safeParse(json).data ?? {};
  const allCells = cells ?? worksheets?.flatMap((sheet) => sheet.cells);
  if (!allCells) throw new Error('it has no list of cells');
  const named = metadata?.language_info?.name ?? metadata?.kernelspec?.language ?? '';
  const language = /^[\w+#-]{1,20}$/.test(named) ? named : '';

  const parsed = allCells.map((cell) => cellSchema.safeParse(cell).data);
  const blocks = parsed.flatMap((cell) => (cell ? toBlocks(cell, language) : []));
  const unread = parsed.flatMap((cell, at) => (cell ? [] : at + 1));
  const message = `${unread.length} of the notebook's cells could not be read, from cell ${unread[0]} on.`;
  return {
    markdown: blocks.filter(Boolean).join('\n\n'),
    warnings: unread.length > 0 ? [{ code: 'unread_part', message }] : undefined,
  };
}

function toBlocks(cell: z.infer<typeof cellSchema>, language: string): string[] {
  const source = (cell.source ?? cell.input ?? '').trimEnd();
  if (cell.cell_type === 'heading') return [`${'#'.repeat(cell.level ?? 1)} ${source}`];
  if (cell.cell_type !== 'code') return [source];
  return [source && codeBlock(source, language), ...(cell.outputs ?? []).map(outputToMarkdown)];
}

function outputToMarkdown({ data = {}, ...output }: z.infer<typeof outputSchema>): string {
  if (output.ename) return printed(`${output.ename}: ${output.evalue ?? ''}`);
  const rich =
    data['text/markdown'] ?? data['text/latex'] ?? htmlToMarkdown(data['text/html'] ?? '');
  return rich.trim() || printed(output.text ?? data['text/plain'] ?? '');
}

/** As a terminal leaves it: no colour codes, and only the last state of a progress bar. */
function printed(output: string): string {
  const lines = stripVTControlCharacters(output).trimEnd().split('\n');
  const shown = lines.map((line) => line.trimEnd().split('\r').at(-1)).join('\n');
  return shown && !OBJECT_NAME.test(shown) ? codeBlock(shown, 'text') : '';
}
