import type { GridCell, GridRow } from '../office/table.js';
import { blocksToLines, type Block } from './blocks.js';
import type { TextDocument } from './text-document.js';

export interface Cell {
  blocks: Block[];
  columns: number;
  /** The neighbour that this cell is merged into. */
  joins?: 'above' | 'left';
}

export interface Row {
  cells: Cell[];
  isHeader: boolean;
}

export function toTable(rows: readonly Row[], document: TextDocument): Block[] {
  const [first] = rows;
  // A table of one cell is a frame around text.
  if (rows.length === 1 && first?.cells.length === 1) return first.cells[0]?.blocks ?? [];

  const grid: GridRow[] = [];
  let headerRows = 0;
  for (const { cells, isHeader } of rows) {
    const row = layOut(cells, grid.at(-1) ?? [], document);
    if (isHeader && grid.length === headerRows) headerRows++;
    grid.push(row);
  }
  const filledHeaderRows = grid
    .slice(0, headerRows)
    .filter((row) => row.some((cell) => cell?.text));
  return [{ kind: 'table', grid: withoutSlivers(grid), headerRows: filledHeaderRows.length }];
}

function layOut(cells: readonly Cell[], above: GridRow, document: TextDocument): GridRow {
  const row: GridCell[] = [];
  for (const { blocks, columns, joins } of cells) {
    document.countCells(columns);
    const text = blocksToLines(blocks).join('\n');
    const neighbour = joins === 'above' ? above[row.length] : row.at(-1);
    // A merged cell that has text of its own keeps it.
    const cell = joins && neighbour && !text ? neighbour : { text };
    for (let count = 0; count < columns; count++) row.push(cell);
  }
  return row;
}

/** Borders that do not quite line up leave columns in which no cell lies alone. */
function withoutSlivers(grid: GridRow[]): GridRow[] {
  const lastKept = new Map<GridRow, GridCell | undefined>();
  const kept = new Set<number>();
  let rows = grid;
  for (let column = 0; rows.length > 0; column++) {
    rows = rows.filter((row) => column < row.length);
    const isNeeded = rows.some(
      (row) => row[column] !== lastKept.get(row) && row[column] !== row[column + 1],
    );
    if (!isNeeded) continue;
    kept.add(column);
    for (const row of rows) lastKept.set(row, row[column]);
  }
  return grid.map((row) => row.filter((_, column) => kept.has(column)));
}
