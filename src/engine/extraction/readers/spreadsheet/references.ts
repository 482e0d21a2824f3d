import type { Range } from './sheet.js';

const LETTERS = 26;
const A = 'A'.charCodeAt(0);
// Quoted text comes first, so that what it holds is not taken for a reference.
const FORMULA_TOKEN = /"[^"]*"|'[^']*'|(?<![\w.$])(\$?)([A-Z]{1,3})(\$?)(\d+)(?![\w(!])/g;

/** The column of a reference such as `B7`, from 0. */
export function parseColumn(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= A; at++) {
    column = column * LETTERS + (reference.charCodeAt(at) & 0x1f);
  }
  return column - 1;
}

export function parseRange(reference = ''): Range {
  const [first = '', last = first] = reference.replaceAll('$', '').split(':');
  const parseRow = (cell: string) => Number(/\d+/.exec(cell)?.[0] ?? 0) - 1;
  return {
    row: parseRow(first),
    column: parseColumn(first),
    lastRow: parseRow(last),
    lastColumn: parseColumn(last),
  };
}

export function nameColumn(column: number): string {
  if (!(column >= 0)) return '';
  return nameColumn(Math.floor(column / LETTERS) - 1) + String.fromCharCode(A + (column % LETTERS));
}

/** A formula as it reads when it is copied by that many rows and columns. */
export function moveFormula(formula: string, rows: number, columns: number): string {
  return formula.replace(
    FORMULA_TOKEN,
    (token, fixedColumn: string, letters: string | undefined, fixedRow: string, digits: string) => {
      if (!letters) return token;
      const column = nameColumn(parseColumn(letters) + (fixedColumn ? 0 : columns));
      return `${fixedColumn}${column}${fixedRow}${Number(digits) + (fixedRow ? 0 : rows)}`;
    },
  );
}
