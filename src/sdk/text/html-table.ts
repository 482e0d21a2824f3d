import { ContentError } from '../../base/errors.js';
import {
  childElements,
  findAll,
  textContent,
  type HtmlElement,
  type HtmlNode,
} from './html-tree.js';

/** A merged cell stands in each slot that it covers. */
export type Grid = (HtmlElement | undefined)[][];

export interface Table {
  /** The caption, and rows of one cell above the header. */
  titles: HtmlElement[];
  header: Grid;
  body: Grid;
}

const MAX_HEADER_ROWS = 4;
const MAX_SPAN = 100;
const MAX_SLOTS_PER_CELL = 50;
const PAGE_STRUCTURE = new Set(['table', 'h1', 'h2', 'h3', 'pre']);

const isCell = ({ name }: HtmlElement) => name === 'td' || name === 'th';

/** The rows and columns of a data table. A table that only lays out a page or a mail has none. */
export function toTable(table: HtmlElement): Table | undefined {
  // HTML 4 asks for the foot to be written before the body.
  const isFoot = (node: HtmlNode) => Number(typeof node !== 'string' && node.name === 'tfoot');
  const children = table.children.toSorted((a, b) => isFoot(a) - isFoot(b));
  const rows = findRows({ ...table, children });
  if (isLayout(table, rows)) return undefined;
  const grid = placeCells(rows);
  const head = childElements(table).filter(({ name }) => name === 'thead');
  const markedRows = head.flatMap(findRows).length;

  let start = 0;
  while (start < MAX_HEADER_ROWS && isTitle(rows[start], grid.slice(start + 1))) start++;
  let end = start + 1;
  while (end - start < MAX_HEADER_ROWS && end + 1 < grid.length) {
    if (end >= markedRows && !continuesHeader(grid[end - 1], grid[end])) break;
    end++;
  }
  const captions = childElements(table).filter(({ name }) => name === 'caption');
  return {
    titles: [...captions, ...rows.slice(0, start).flat()],
    header: grid.slice(start, end),
    body: grid.slice(end),
  };
}

function findRows(parent: HtmlElement): HtmlElement[][] {
  return findAll(parent, ({ name }) => name === 'tr')
    .map((row) => findAll(row, isCell))
    .filter((cells) => cells.length > 0);
}

function isTitle(cells: HtmlElement[] = [], below: Grid): boolean {
  if (cells.length !== 1 || parseSpan(cells[0]?.attributes.rowspan) > 1) return false;
  return below.slice(0, MAX_HEADER_ROWS).some((slots) => new Set(slots).size > 1);
}

/** Whether `lower` names columns too: by its markup, or by dividing the groups of `upper`. */
function continuesHeader(upper: Grid[number] = [], lower: Grid[number] = []): boolean {
  if (new Set(lower).size < 2) return false;
  const isBlank = (cell?: HtmlElement) => !cell || !textContent(cell).trim();
  const isHeading = (cell?: HtmlElement) => cell?.name === 'th' || isBlank(cell);
  if (upper.every(isHeading) && lower.every(isHeading) && !lower.slice(1).every(isBlank))
    return true;
  const isGroup = (at: number) => upper[at] === upper[at - 1] || upper[at] === upper[at + 1];
  const isShared = (cell: HtmlElement | undefined, at: number) =>
    cell === lower[at] || isBlank(cell) || isBlank(lower[at]);
  return (
    upper.some((cell, at) => !isGroup(at) && isShared(cell, at)) &&
    upper.some((cell, at) => isGroup(at) && cell !== lower[at]) &&
    upper.every((cell, at) => (isGroup(at) ? !isBlank(lower[at]) : isShared(cell, at)))
  );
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
  const width = rows.reduce((widest, cells) => Math.max(widest, columnsNeeded(cells)), 0);
  let slotsLeft = MAX_SPAN * MAX_SPAN + rows.flat().length * MAX_SLOTS_PER_CELL;
  rows.forEach((cells, row) => {
    let column = 0;
    for (const cell of cells) {
      while (grid[row]?.[column]) column++;
      const spanEnd = column + parseSpan(cell.attributes.colspan);
      const end = cell === cells.at(-1) ? Math.max(column + 1, Math.min(spanEnd, width)) : spanEnd;
      for (const slots of grid.slice(row, row + parseSpan(cell.attributes.rowspan))) {
        slotsLeft -= Math.max(end - column, end - slots.length);
        for (let at = column; at < end; at++) slots[at] = cell;
      }
      if (slotsLeft < 0)
        throw new ContentError(
          'too_large',
          'A table spans far more cells than it has. Unmerge them.',
        );
      column = end;
    }
  });
  return grid;
}

/** Pages write `colspan="99"` for "to the end of the row", so the last span does not count. */
function columnsNeeded(cells: HtmlElement[]): number {
  return cells.slice(0, -1).reduce((sum, cell) => sum + parseSpan(cell.attributes.colspan), 1);
}

function parseSpan(attribute: string | undefined): number {
  return Math.min(MAX_SPAN, Math.max(1, Number.parseInt(attribute ?? '', 10) || 1));
}
