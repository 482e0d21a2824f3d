import { isLabel } from './header.js';
import type { Cell, Row } from './sheet.js';

/** How many rows at the edge of a block are looked at to tell whether a table goes on. */
const EDGE_ROWS = 12;
const MAX_MERGES = 100;

/** The separate tables of a sheet, each with the lines above it. */
export function findRegions(rows: Row[]): Row[][] {
  return splitDown(rows).flatMap((region) => {
    const sides = splitAcross(region);
    return sides.length > 1 ? sides.flatMap(splitDown) : sides;
  });
}

function isWide(row: Row): boolean {
  return row.cells.length > 1;
}

/** An empty row often only spaces a table out. What follows it then keeps the column names. */
function splitDown(rows: Row[]): Row[][] {
  const regions: Row[][] = [];
  let lines: Row[] = [];
  let table: Row[] | undefined;
  for (const block of splitAtEmptyRows(rows)) {
    if (!block.some(isWide)) {
      for (const row of block) lines.push(row);
      continue;
    }
    if (!table || startsTable(block, table)) {
      if (lines.length > 0) regions.push(lines);
      regions.push((table = block));
    } else {
      for (const row of [...lines, ...block]) table.push(row);
    }
    lines = [];
  }
  return lines.length > 0 ? [...regions, lines] : regions;
}

function splitAtEmptyRows(rows: Row[]): Row[][] {
  const blocks: Row[][] = [];
  let bottom = -Infinity;
  for (const row of rows) {
    if (row.index > bottom + 1) blocks.push([]);
    blocks.at(-1)?.push(row);
    bottom = row.cells.reduce((lowest, cell) => Math.max(lowest, cell.lastRow), row.index);
  }
  return blocks;
}

function startsTable(block: Row[], table: Row[]): boolean {
  const names = block.find(isWide)?.cells ?? [];
  const head = table.slice(0, EDGE_ROWS).filter(isWide);
  const tail = table.slice(-EDGE_ROWS).filter(isWide);
  const above = [...head, ...tail].flatMap((row) => row.cells);
  const columns = new Set(above.map((cell) => cell.column));
  const merged = above.filter((cell) => cell.lastColumn > cell.column).slice(0, MAX_MERGES);
  const isShared = ({ column }: Cell) =>
    columns.has(column) || merged.some((cell) => cell.column < column && column <= cell.lastColumn);
  const shared = names.filter(isShared).length;
  if (shared <= names.length / 2) return true;
  if (!names.every(isLabel) || block.length < 2) return false;
  if (shared < names.length) return true;

  const lastRow = new Map(tail.at(-1)?.cells.map((cell) => [cell.column, cell]));
  const isOverNumber = (cell: Cell) => {
    const last = lastRow.get(cell.column);
    return last && !isLabel(last);
  };
  const isAllBold = (row: Row) => row.cells.every((cell) => cell.isBold);
  const isOnlyBoldRow = names.every((cell) => cell.isBold) && !block.every(isAllBold);
  const overNumbers = names.filter(isOverNumber);
  // A dash or "n/a" among numbers is a value.
  const namesNumbers = overNumbers.some(
    (cell) => /[\p{L}\d]/u.test(cell.text) && !/^n\W?a\W?$/i.test(cell.text),
  );
  return isOnlyBoldRow || namesNumbers;
}

/** Tables side by side have an empty column between them, and do not share their rows. */
function splitAcross(rows: Row[]): Row[][] {
  const bands = findColumnBands(rows);
  if (
    bands.length < 2 ||
    bands.length > EDGE_ROWS ||
    bands.some(({ first, last }) => first === last)
  )
    return [rows];
  const sides = bands.map(({ first, last }) =>
    rows
      .map(({ index, cells }) => ({
        index,
        cells: cells.filter(({ column }) => column >= first && column <= last),
      }))
      .filter(({ cells }) => cells.length > 0),
  );
  const [left = [], ...others] = sides.map((side) => side.filter(isWide));
  const isApart = (side: Row[]) => {
    const [top, bottom] = [side[0], side.at(-1)];
    if (!top || side.length < 2 || left.length < 2 || !top.cells.every(isLabel)) return false;
    const hasOwnLabels = side.every((row) => row.cells[0] && isLabel(row.cells[0]));
    const isSolid = (bottom?.index ?? 0) - top.index < side.length;
    const startsLower = top.index > (left[0]?.index ?? 0) + 1;
    return isSolid && (startsLower || (hasOwnLabels && Math.abs(side.length - left.length) > 1));
  };
  return others.every(isApart) ? sides : [rows];
}

function findColumnBands(rows: Row[]): { first: number; last: number }[] {
  const reach = new Map<number, number>();
  for (const { cells } of rows) {
    for (const { column, lastColumn } of cells)
      reach.set(column, Math.max(lastColumn, reach.get(column) ?? 0));
  }
  const bands: { first: number; last: number }[] = [];
  for (const [first, last] of [...reach].sort(([a], [b]) => a - b)) {
    const band = bands.at(-1);
    if (band && first <= band.last + 1) band.last = Math.max(band.last, last);
    else bands.push({ first, last });
  }
  return bands;
}
