import type { Block } from './blocks.js';
import { toTable, type Cell, type Row } from './tables.js';
import type { TextDocument } from './text-document.js';

export interface RowLayout {
  /** Positions are in twips. */
  left: number;
  cells: { right: number; joins?: Cell['joins'] }[];
  isHeader: boolean;
}

interface OpenTable {
  rows: { cells: Block[][]; layout: RowLayout }[];
  cells: Block[][];
  blocks: Block[];
}

const MAX_DEPTH = 64;
/** A row that starts less than this after the others is only indented. */
const MIN_GAP = 300;

/** Builds tables where a format gives only a paragraph's depth and the ends of cells and rows. */
export class TableNesting {
  private readonly body: Block[] = [];
  private readonly open: OpenTable[] = [];

  constructor(private readonly document: TextDocument) {}

  add(blocks: Block[], depth: number): void {
    const target = this.moveTo(depth)?.blocks ?? this.body;
    for (const block of blocks) target.push(block);
  }

  endCell(depth: number): void {
    const table = this.moveTo(depth);
    table?.cells.push(table.blocks.splice(0));
  }

  endRow(depth: number, layout: RowLayout): void {
    const table = this.moveTo(depth);
    table?.rows.push({ cells: table.cells.splice(0), layout });
  }

  finish(): Block[] {
    this.moveTo(0);
    return this.body;
  }

  private moveTo(depth: number): OpenTable | undefined {
    if (depth > MAX_DEPTH) throw new RangeError('tables within tables');
    while (this.open.length < depth) this.open.push({ rows: [], cells: [], blocks: [] });
    for (const table of this.open.splice(Math.max(depth, 0)).reverse()) {
      const blocks = toTable(toRows(table.rows), this.document);
      this.add([...blocks, ...table.cells.flat(), ...table.blocks], this.open.length);
    }
    return this.open.at(-1);
  }
}

/** Each border of any row starts a column, so a wide cell spans several. */
function toRows(rows: OpenTable['rows']): Row[] {
  const leftmost = rows.reduce((least, { layout }) => Math.min(least, layout.left), Infinity);
  const toStart = ({ left }: RowLayout) => (left - leftmost < MIN_GAP ? leftmost : left);
  const borders = rows.flatMap(({ layout }) => [
    toStart(layout),
    ...layout.cells.map((cell) => cell.right),
  ]);
  const sorted = [...new Set(borders)].sort((a, b) => a - b);
  const columnAt = new Map(sorted.map((border, column) => [border, column]));

  return rows.map(({ cells: contents, layout }) => {
    let column = columnAt.get(toStart(layout)) ?? 0;
    const cells: Cell[] = column > 0 ? [{ blocks: [], columns: column }] : [];
    for (const [index, blocks] of contents.entries()) {
      // After a nested table, LibreOffice ends more cells than its row has.
      if (blocks.length === 0 && layout.cells.length > 0 && index >= layout.cells.length) continue;
      const { right = NaN, joins } = layout.cells[index] ?? {};
      const columns = Math.max(1, (columnAt.get(right) ?? 0) - column);
      cells.push({ blocks, columns, joins });
      column += columns;
    }
    return { cells, isHeader: layout.isHeader };
  });
}
