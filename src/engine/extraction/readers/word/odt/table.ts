import { childElements, type XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { attribute } from '../../office/elements.js';
import type { Block } from '../blocks.js';
import { toTable, type Cell, type Row } from '../tables.js';
import type { Flow } from './flow.js';

export function readTable(table: XmlElement, flow: Flow): Block[] {
  const rows: Row[] = [];
  /** For each column, the last row that a cell from above covers. */
  const coveredUntil: number[] = [];
  for (const [element, isHeader] of findRows(table, false)) {
    const cells = readCells(element, rows.length, coveredUntil, flow);
    const isEmpty = cells.every((cell) => cell.blocks.length === 0);
    const repeats = isEmpty ? 1 : readCount(element, 'number-rows-repeated');
    flow.file.document.countCells((repeats - 1) * cells.length);
    for (let count = 0; count < repeats; count++) rows.push({ cells, isHeader });
  }
  return toTable(rows, flow.file.document);
}

function* findRows(parent: XmlElement, isHeader: boolean): Generator<[XmlElement, boolean]> {
  for (const child of childElements(parent)) {
    if (/^(collapse|filter)$/.test(attribute(child, 'visibility') ?? '')) continue;
    if (child.name === 'table-row') yield [child, isHeader];
    else if (/^table-(header-)?row/.test(child.name))
      yield* findRows(child, isHeader || child.name === 'table-header-rows');
  }
}

/** A merged cell is followed by a covered cell for each other slot that it takes. */
function readCells(row: XmlElement, rowIndex: number, coveredUntil: number[], flow: Flow): Cell[] {
  const cells: Cell[] = [];
  const elements = childElements(row).filter((child) => child.name.endsWith('table-cell'));
  for (const element of elements) {
    const isCovered = element.name === 'covered-table-cell';
    const blocks = isCovered ? [] : flow.readNested(childElements(element));
    const isPadding = !isCovered && blocks.length === 0 && element === elements.at(-1);
    const repeats = isPadding ? 1 : readCount(element, 'number-columns-repeated');
    flow.file.document.countCells(repeats - 1);
    for (let count = 0; count < repeats; count++) {
      const column = cells.length;
      if (!isCovered)
        coveredUntil[column] = rowIndex + readCount(element, 'number-rows-spanned') - 1;
      const neighbour = (coveredUntil[column] ?? -1) >= rowIndex ? 'above' : 'left';
      cells.push({ blocks, columns: 1, joins: isCovered ? neighbour : undefined });
    }
  }
  return cells;
}

function readCount(element: XmlElement, name: string): number {
  return Math.max(1, parseInt(attribute(element, name) ?? '') || 1);
}
