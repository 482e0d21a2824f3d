import { markdownTable } from '../../../../sdk/text/markdown.js';
import { tooLarge } from './errors.js';

/** `text` is Markdown. */
export interface GridCell {
  text: string;
}

/** A merged cell is one object that stands in each slot that it covers. */
export type GridRow = readonly (GridCell | undefined)[];

const MAX_HEADER_ROWS = 4;
const MAX_LABEL_CHARS = 80;
const MAX_TABLE_MB = 128;

/**
 * A Markdown table with one header row. Title rows stand above it as text, several header rows
 * are joined per column, and a merged cell's value stands in each of its rows.
 * `markedHeaderRows` is how many rows the file marks as its header, title rows included.
 */
export function gridToMarkdown(grid: readonly GridRow[], markedHeaderRows = 0): string {
  const rows = grid.filter((row) => row.some((cell) => cell?.text));
  checkSize(rows);
  const width = rows.reduce((widest, row) => Math.max(widest, row.length), 0);
  let start = 0;
  while (start < MAX_HEADER_ROWS && isTitle(rows[start], rows[start + 1], width)) start++;
  // A table whose every row is marked has no header to speak of.
  const isMarked = markedHeaderRows < rows.length && markedHeaderRows - start <= MAX_HEADER_ROWS;
  let end = Math.max(start + 1, isMarked ? markedHeaderRows : 0);
  while (
    end - start < MAX_HEADER_ROWS &&
    end + 1 < rows.length &&
    isSubheader(rows[end - 1], rows[end])
  )
    end++;

  const titles = new Set(rows.slice(0, start).map((row) => row[0]));
  const headerRows = rows.slice(start, end);
  const header = Array.from({ length: width }, (_, column) => joinColumn(headerRows, column));
  const table = markdownTable([header, ...rows.slice(end).map(toTexts)]);
  return [...Array.from(titles, (cell) => cell?.text), table].join('\n\n');
}

/** A cell that is merged down many rows multiplies its text. */
function checkSize(rows: readonly GridRow[]): void {
  let size = 0;
  for (const row of rows) for (const text of toTexts(row)) size += text.length + 3;
  if (size > MAX_TABLE_MB * 2 ** 20) throw tooLarge(`a table of over ${MAX_TABLE_MB} MB`);
}

function isTitle(row: GridRow | undefined, next: GridRow | undefined, width: number): boolean {
  const first = row?.[0];
  if (!row || !next || !first?.text || width < 2) return false;
  if (row.some((cell) => cell?.text && cell !== first)) return false;
  if (row.length === 1 || row[width - 1] === first) return true;
  return width > 2 && next[0] !== first && toTexts(next).filter(Boolean).length === width;
}

/** Whether `lower` names the columns of groups that `upper` names. */
function isSubheader(upper: GridRow = [], lower: GridRow = []): boolean {
  let hasGroup = false;
  for (const [column, above] of upper.entries()) {
    const below = lower[column];
    if (!above?.text || above === below) continue;
    const isGroup = upper[column - 1] === above || upper[column + 1] === above;
    if (!isGroup && below?.text) return false;
    if (!isGroup) continue;
    if (!below?.text || below.text.length > MAX_LABEL_CHARS) return false;
    hasGroup ||= upper[column + 1] === above && lower[column + 1] !== below;
  }
  return hasGroup;
}

function joinColumn(rows: readonly GridRow[], column: number): string {
  const cells = new Set(rows.map((row) => row[column]));
  return Array.from(cells, (cell) => cell?.text)
    .filter(Boolean)
    .join(' ');
}

/** A value that is merged across columns stands once, or it would count several times. */
function toTexts(row: GridRow): string[] {
  return Array.from(row, (cell, column) => (cell && cell !== row[column - 1] ? cell.text : ''));
}
