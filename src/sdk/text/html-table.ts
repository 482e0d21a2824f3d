import { ContentError } from '../../base/errors.js';
import { childElements, findAll, type HtmlElement } from './html-tree.js';

/** A slot is empty where a cell to its left spans it. */
export type Grid = (HtmlElement | undefined)[][];

const MAX_SPAN = 100;
const MAX_SLOTS_PER_CELL = 50;
const PAGE_STRUCTURE = new Set(['table', 'h1', 'h2', 'h3', 'pre']);

const isCell = ({ name }: HtmlElement) => name === 'td' || name === 'th';

/** The rows and columns of a data table. A table that only lays out a page or a mail has none. */
export function toGrid(table: HtmlElement): Grid | undefined {
  const rows = findAll(table, ({ name }) => name === 'tr')
    .map((row) => findAll(row, isCell))
    .filter((cells) => cells.length > 0);
  return isLayout(table, rows) ? undefined : placeCells(rows);
}

export function captionOf(table: HtmlElement): HtmlElement | undefined {
  return childElements(table).find(({ name }) => name === 'caption');
}

function isLayout(table: HtmlElement, rows: HtmlElement[][]): boolean {
  if (table.attributes.role === 'presentation' || rows.length === 0) return true;
  if (rows.some((cells) => cells.some(({ name }) => name === 'th'))) return false;
  if (rows.every((cells) => cells.length === 1)) return true;
  return findAll(table, ({ name }) => PAGE_STRUCTURE.has(name)).length > 0;
}

/** A cell that spans rows is repeated in each, so that every row stands on its own. */
function placeCells(rows: HtmlElement[][]): Grid {
  const grid: Grid = rows.map(() => []);
  let slotsLeft = MAX_SPAN * MAX_SPAN + rows.flat().length * MAX_SLOTS_PER_CELL;
  rows.forEach((cells, row) => {
    let column = 0;
    for (const cell of cells) {
      while (grid[row]?.[column]) column++;
      for (const slots of grid.slice(row, row + parseSpan(cell.attributes.rowspan))) {
        slotsLeft -= Math.max(1, column - slots.length);
        slots[column] = cell;
      }
      if (slotsLeft < 0)
        throw new ContentError(
          'too_large',
          'A table spans far more cells than it has. Unmerge them.',
        );
      column += parseSpan(cell.attributes.colspan);
    }
  });
  return grid;
}

function parseSpan(attribute: string | undefined): number {
  return Math.min(MAX_SPAN, Math.max(1, Number.parseInt(attribute ?? '', 10) || 1));
}
