import type { Utf8Text } from './utf8-text.js';

const MAX_LINE_BYTES = 2048;
const MAX_NAME_CHARS = 40;
const NUMBER = /^\W*\d[\d\W]*$/;
const YEAR = /^(?:19|20)\d\d$/;

/**
 * Where a table's column names end. Markdown has one header row, so below a title row or a row
 * of groups, the names are the first row of the body.
 */
export function findNamesEnd(text: Utf8Text, start: number, bodyStart: number, end: number) {
  const rowEnd = text.lineEnd(bodyStart);
  if (rowEnd >= end || rowEnd - start > MAX_LINE_BYTES) return bodyStart;
  const upper = cellsAfterFirst(text.slice(start, text.lineEnd(start)));
  const lower = cellsAfterFirst(text.slice(bodyStart, rowEnd));
  const unnamed = upper.filter((cell, column) => !cell || cell === upper[column - 1]).length;
  const lacksNames = unnamed > 0 && unnamed >= upper.length / 2;
  return lacksNames && lower.length === upper.length && lower.every(isName)
    ? rowEnd + 1
    : bodyStart;
}

/** The first column often has no name. */
function cellsAfterFirst(row: string): string[] {
  const cells = row.replace(/^\s*\||\|\s*$/g, '').split(/(?<!\\)\|/);
  return cells.slice(1).map((cell) => cell.trim());
}

function isName(cell: string): boolean {
  return cell !== '' && cell.length <= MAX_NAME_CHARS && (!NUMBER.test(cell) || YEAR.test(cell));
}
