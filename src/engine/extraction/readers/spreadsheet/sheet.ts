import { toLink } from '../drawing/rich-text.js';
import { tooLarge } from '../office/errors.js';

export interface Cell {
  /** Inline Markdown. */
  text: string;
  isNumber: boolean;
  isBold: boolean;
  row: number;
  column: number;
  /** Beyond the cell's own where it is merged. */
  lastRow: number;
  lastColumn: number;
}

export type CellValue = Pick<Cell, 'text' | 'isNumber' | 'isBold'>;
/** From 0, and with both ends included. */
export type Range = Pick<Cell, 'row' | 'column' | 'lastRow' | 'lastColumn'>;

/** The filled cells of a row from the left, with those that are merged into it from above. */
export interface Row {
  index: number;
  cells: Cell[];
}

export const MAX_COLUMNS = 16_384;
const MAX_MILLION_CELLS = 5;
const MAX_MILLION_STEPS = 50;

/** Bounds what a workbook may cost, however its cells are repeated, merged or scattered. */
export class CellBudget {
  private cells = 0;
  private steps = 0;

  /** Refuses cells that would pass the limit before they take any memory. */
  checkRoom(count: number): void {
    if (this.cells + count > MAX_MILLION_CELLS * 1e6)
      throw tooLarge(`over ${MAX_MILLION_CELLS} million filled cells`);
  }

  addCell(): void {
    this.checkRoom(1);
    this.cells++;
  }

  addSlots(count: number): void {
    this.steps += count;
    if (this.steps > MAX_MILLION_STEPS * 1e6)
      throw tooLarge(`tables or ranges of over ${MAX_MILLION_STEPS} million cells`);
  }
}

/** What any spreadsheet format is read into. Only filled cells take memory. */
export class Sheet {
  readonly hiddenRows = new Set<number>();
  readonly hiddenColumns = new Set<number>();
  /** Markdown that follows the tables: text boxes and charts. */
  readonly drawings: string[] = [];
  readonly comments: { row: number; column: number; text: string; author?: string }[] = [];
  readonly footers: string[] = [];
  private readonly rows = new Map<number, Cell[]>();
  private readonly merges: Range[] = [];
  private readonly links: (Range & { target: string })[] = [];

  constructor(
    readonly name: string,
    readonly budget: CellBudget,
  ) {}

  add(row: number, column: number, { text, isNumber, isBold }: CellValue): void {
    if (!text) return;
    this.budget.addCell();
    const cell = { text, isNumber, isBold, row, column, lastRow: row, lastColumn: column };
    const cells = this.rows.get(row);
    if (cells) cells.push(cell);
    else this.rows.set(row, [cell]);
  }

  merge(range: Range): void {
    this.merges.push(range);
  }

  link(range: Range, target: string): void {
    this.links.push({ ...range, target });
  }

  hideColumns(first: number, last: number): void {
    const end = Math.min(last + 1, MAX_COLUMNS);
    this.budget.addSlots(Math.max(0, end - first));
    for (let column = Math.max(0, first); column < end; column++) this.hiddenColumns.add(column);
  }

  /** The rows that show, and whether a filled cell is hidden. Call it once. */
  finish(): { rows: Row[]; hasHiddenCells: boolean } {
    const rows = Array.from(this.rows, ([index, cells]) => ({
      index,
      cells: cells.sort(byColumn),
    }));
    rows.sort((a, b) => a.index - b.index);
    this.visitRanges(rows, this.links, (row, { target }, start, end) => {
      for (const cell of row.cells.slice(start, end)) {
        if (!cell.text.includes('](')) cell.text = toLink(cell.text, target);
      }
    });
    const anchors = new Map<Range, Cell>();
    this.visitRanges(rows, this.merges, (row, range, start, end) => {
      const anchor = anchors.get(range) ?? row.cells[start];
      if (!anchor || (!anchors.has(range) && start === end)) return;
      anchors.set(range, Object.assign(anchor, range));
      row.cells.splice(start, end - start, anchor);
    });

    let hasHiddenCells = false;
    for (const row of this.hiddenRows.size + this.hiddenColumns.size > 0 ? rows : []) {
      const shown = this.hiddenRows.has(row.index)
        ? []
        : row.cells.filter((cell) => this.showsColumn(cell));
      hasHiddenCells ||= shown.length < row.cells.length;
      row.cells = shown;
    }
    return { rows: rows.filter(({ cells }) => cells.length > 0), hasHiddenCells };
  }

  private showsColumn({ column, lastColumn }: Cell): boolean {
    return !this.hiddenColumns.has(column) || !this.hiddenColumns.has(lastColumn);
  }

  /** Visits only rows that are filled, so a range over a million empty ones costs nothing. */
  private visitRanges<Item extends Range>(
    rows: Row[],
    ranges: Item[],
    visit: (row: Row, range: Item, startCell: number, endCell: number) => void,
  ): void {
    for (const range of ranges) {
      let at = countBefore(rows, (row) => row.index < range.row);
      for (let row = rows[at]; row && row.index <= range.lastRow; row = rows[++at]) {
        const start = countBefore(row.cells, (cell) => cell.column < range.column);
        const end = countBefore(row.cells, (cell) => cell.column <= range.lastColumn);
        this.budget.addSlots(1 + Math.max(0, end - start));
        if (start <= end) visit(row, range, start, end);
      }
    }
  }
}

function byColumn(a: Cell, b: Cell): number {
  return a.column - b.column;
}

/** A binary search. */
function countBefore<Item>(sorted: readonly Item[], isBefore: (item: Item) => boolean): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const item = sorted[middle];
    if (item !== undefined && isBefore(item)) low = middle + 1;
    else high = middle;
  }
  return low;
}
