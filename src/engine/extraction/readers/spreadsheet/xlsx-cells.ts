import { findChild, ownText, type XmlElement } from '../../../../sdk/text/xml-tree.js';
import { isOn } from '../drawing/part.js';
import { toLink } from '../drawing/rich-text.js';
import { findChildren } from '../office/elements.js';
import {
  DEFAULT_STYLE,
  findFormulaLink,
  toNumberCell,
  toTextCell,
  type CellStyle,
  type CellText,
} from './cell-values.js';
import { moveFormula, parseColumn } from './references.js';
import type { CellValue, Sheet } from './sheet.js';
import { readString, unescapeText } from './xlsx-styles.js';

export interface XlsxTables {
  strings: CellText[];
  styles: CellStyle[];
  is1904: boolean;
  /** The file asks to be calculated when it is opened. */
  isStale: boolean;
}

const MS_PER_DAY = 86_400_000;
const SERIAL_OF_1970 = 25_569;

/** Reads the rows of one worksheet into a sheet. */
export class XlsxCells {
  /** Hidden rows that are in no collapsed group. */
  readonly hiddenRows: number[] = [];
  hasUnsavedFormulas = false;
  private row = -1;
  private readonly sharedFormulas = new Map<
    string,
    { text: string; row: number; column: number }
  >();
  private zeros: { row: number; column: number; value: CellValue; formula: string }[] = [];
  private hasResults = false;

  constructor(
    private readonly sheet: Sheet,
    private readonly tables: XlsxTables,
  ) {}

  addRow(element: XmlElement): void {
    const { r, hidden, outlineLevel } = element.attributes;
    this.row = Number(r) > 0 ? Number(r) - 1 : this.row + 1;
    if (isOn(hidden) && !Number(outlineLevel)) this.hiddenRows.push(this.row);
    let column = -1;
    for (const cell of findChildren(element, 'c')) {
      column = cell.attributes.r ? parseColumn(cell.attributes.r) : column + 1;
      if (cell.children.length > 0) this.addCell(cell, column);
    }
  }

  /** Some libraries save 0 as the result of every formula, and leave the rest to Excel. */
  finish(): void {
    for (const { row, column, value, formula } of this.zeros) {
      this.sheet.add(row, column, this.hasResults ? value : this.showFormula(formula));
    }
  }

  private addCell(cell: XmlElement, column: number): void {
    const { row, sheet } = this;
    const saved = findChild(cell, 'v');
    const stored = ownText(saved);
    const value = this.readValue(cell, stored);
    const formula = this.readFormula(findChild(cell, 'f'), column);
    if (!formula) return sheet.add(row, column, value);

    const isSaved = stored !== '' || value.text !== '' || (saved && cell.attributes.t === 'str');
    if (!isSaved) return sheet.add(row, column, this.showFormula(formula));
    if (stored === '0' && this.tables.isStale && !this.hasResults) {
      this.zeros.push({ row, column, value, formula });
      return;
    }
    this.hasResults = true;
    const target = findFormulaLink(formula);
    sheet.add(
      row,
      column,
      target && value.text ? { ...value, text: toLink(value.text, target) } : value,
    );
  }

  private showFormula(formula: string): CellValue {
    this.hasUnsavedFormulas = true;
    return { ...toTextCell(`=${formula.replace(/^=/, '')}`, DEFAULT_STYLE), isNumber: true };
  }

  private readFormula(element: XmlElement | undefined, column: number): string {
    const text = ownText(element);
    const id = element?.attributes.si;
    if (id === undefined) return text;
    if (text) this.sharedFormulas.set(id, { text, row: this.row, column });
    const first = this.sharedFormulas.get(id);
    return first ? moveFormula(first.text, this.row - first.row, column - first.column) : '';
  }

  private readValue(cell: XmlElement, stored: string): CellValue {
    const { strings, styles, is1904 } = this.tables;
    const style = styles[Number(cell.attributes.s ?? 0)] ?? DEFAULT_STYLE;
    const inline = findChild(cell, 'is');
    if (inline || !stored) return toTextCell(readString(inline), style);
    switch (cell.attributes.t) {
      case 's': {
        const text = strings[Number(stored)];
        if (text === undefined) throw new Error('a cell refers to a text that is missing');
        return toTextCell(text, style);
      }
      case 'b':
        return { ...toTextCell(isOn(stored) ? 'TRUE' : 'FALSE', DEFAULT_STYLE), isNumber: true };
      case 'e':
        return { ...toTextCell(stored, DEFAULT_STYLE), isNumber: true };
      case 'str':
      case 'inlineStr':
        return toTextCell(unescapeText(stored), style);
      case 'd': {
        const time = Date.parse(stored.includes('T') ? stored.replace(/Z?$/, 'Z') : stored);
        if (Number.isNaN(time) || !style.pattern) return toTextCell(stored, DEFAULT_STYLE);
        return toNumberCell(time / MS_PER_DAY + SERIAL_OF_1970, style, false);
      }
      default:
        return toNumberCell(stored.trim(), style, is1904);
    }
  }
}
