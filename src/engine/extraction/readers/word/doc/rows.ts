import type { RowLayout } from '../table-nesting.js';
import { findNumber, findOperand, SPRM, type Sprm } from './sprms.js';

const CELL_BYTES = 20;
const CONTINUES_ABOVE = 1;

/** The mark that ends a row has the row's properties. */
export function readRowLayout(sprms: Sprm[]): RowLayout {
  const definition = findOperand(sprms, SPRM.cells) ?? Buffer.alloc(3);
  const length = definition.readUInt8(0);
  const readFlags = (index: number) => {
    const at = 3 + length * 2 + index * CELL_BYTES;
    return index >= 0 && at + 2 <= definition.length ? definition.readUInt16LE(at) : 0;
  };
  const cells: RowLayout['cells'] = Array.from({ length }, (_, index) => {
    const right = definition.readInt16LE(3 + index * 2);
    if (((readFlags(index) >> 5) & 3) === CONTINUES_ABOVE) return { right, joins: 'above' };
    // Writers disagree on which of the two bits marks the first of the merged cells.
    return readFlags(index) & 3 && readFlags(index - 1) & 3 ? { right, joins: 'left' } : { right };
  });
  for (const { code, operand } of sprms) {
    const cell = code === SPRM.verticalMerge ? cells[operand[0] ?? -1] : undefined;
    if (cell && operand[1] === CONTINUES_ABOVE) cell.joins = 'above';
  }
  return { left: definition.readInt16LE(1), cells, isHeader: !!findNumber(sprms, SPRM.headerRow) };
}
