import { escapeInline } from '../../../../sdk/text/markdown.js';
import { childElements, type XmlElement } from '../../../../sdk/text/xml-tree.js';
import { inReadingOrder } from '../drawing/boxes.js';
import { OdfPackage } from '../drawing/odf-package.js';
import { readOdfShapes } from '../drawing/odf-shapes.js';
import { readAnnotation, readParagraphs } from '../drawing/odf-text.js';
import { paragraphsToLines } from '../drawing/paragraphs.js';
import { toLink } from '../drawing/rich-text.js';
import { attribute, findChildren, findDescendants } from '../office/elements.js';
import type { Reading } from '../reader.js';
import { findFormulaLink, readFooter } from './cell-values.js';
import { looksLikeNumber } from './header.js';
import { formatNumber } from '../office/number-format.js';
import { MAX_COLUMNS, type CellValue, type Sheet } from './sheet.js';
import { WorkbookWriter } from './workbook-writer.js';

/** A sheet lies in the root, the body and the spreadsheet. */
const SHEET_DEPTH = 3;
/** Fields of a header or footer, as Excel's codes. */
const FOOTER_FIELDS = new Map([
  ['page-number', '&P'],
  ['page-count', '&N'],
  ['sheet-name', '&A'],
  ['date', '&D'],
  ['time', '&T'],
  ['title', '&F'],
  ['file-name', '&F'],
  ['s', ' '],
]);

export function read(bytes: Buffer): Reading {
  const writer = new WorkbookWriter();
  const file = new OdfPackage(bytes, writer.omissions);
  let reader: OdsSheetReader | undefined;
  file.readContent((element, ancestors) => {
    const table = ancestors[SHEET_DEPTH] ?? element;
    if (table.name !== 'table') return false;
    reader ??= new OdsSheetReader(table, file, writer);
    if (element !== table) return reader.take(element, ancestors);
    reader.finish();
    reader = undefined;
    return true;
  });
  return writer.finish();
}

class OdsSheetReader {
  private readonly sheet: Sheet;
  private readonly isHidden: boolean;
  private readonly columnStyles: (string | undefined)[] = [];
  private row = 0;

  constructor(
    private readonly table: XmlElement,
    private readonly file: OdfPackage,
    private readonly writer: WorkbookWriter,
  ) {
    this.sheet = writer.startSheet(attribute(table, 'name') ?? '');
    this.isHidden =
      file.findProperty('table', attribute(table, 'style-name'), 'display') === 'false';
  }

  take(element: XmlElement, ancestors: readonly XmlElement[]): boolean {
    if (element.name !== 'table-row' && element.name !== 'table-column') return false;
    // A table in a shape has rows too.
    if (ancestors.findLast(({ name }) => name === 'table') !== this.table) return false;
    if (this.isHidden) return true;
    // Rows and columns that a filter or a collapsed group hides stay.
    const isHidden =
      attribute(element, 'visibility') === 'collapse' &&
      !ancestors.some(({ name }) => name.endsWith('-group'));
    if (element.name === 'table-row') this.addRow(element, isHidden);
    else this.addColumn(element, isHidden);
    return true;
  }

  finish(): void {
    const { sheet, file, table } = this;
    if (this.isHidden) return file.omissions.add('hiddenSheet', sheet.name);
    for (const shapes of findChildren(table, 'shapes')) this.addShapes(shapes);
    const pageName = attribute(
      file.findStyle('table', attribute(table, 'style-name')),
      'master-page-name',
    );
    for (const margin of childElements(file.masterPages.get(pageName))) {
      if (attribute(margin, 'display') === 'false') continue;
      for (const line of findDescendants(margin, 'p'))
        sheet.footers.push(...readFooter(toFooterCodes(line), sheet.name));
    }
    this.writer.writeSheet(sheet);
  }

  private addColumn(element: XmlElement, isHidden: boolean): void {
    const first = this.columnStyles.length;
    const end = Math.min(first + count(element, 'columns-repeated'), MAX_COLUMNS);
    this.columnStyles.length = end;
    this.columnStyles.fill(attribute(element, 'default-cell-style-name'), first);
    if (isHidden) this.sheet.hideColumns(first, end - 1);
  }

  private addRow(element: XmlElement, isHidden: boolean): void {
    const { sheet } = this;
    const endRow = this.row + count(element, 'rows-repeated');
    let column = 0;
    for (const cell of childElements(element)) {
      const first = column;
      column += count(cell, 'columns-repeated');
      if (cell.name !== 'table-cell') continue;
      this.addAnnotations(cell, first);
      const value = this.readValue(cell, first);
      if (!value.text) continue;
      sheet.budget.checkRoom((endRow - this.row) * (column - first));
      const [height, width] = [count(cell, 'rows-spanned'), count(cell, 'columns-spanned')];
      for (let row = this.row; row < endRow; row++) {
        if (isHidden) sheet.hiddenRows.add(row);
        for (let at = first; at < column; at++) {
          sheet.add(row, at, value);
          if (height * width > 1)
            sheet.merge({ row, column: at, lastRow: row + height - 1, lastColumn: at + width - 1 });
        }
      }
    }
    this.row = endRow;
  }

  private addAnnotations(cell: XmlElement, column: number): void {
    if (childElements(cell).every(({ name }) => name === 'p')) return;
    for (const annotation of findChildren(cell, 'annotation')) {
      this.sheet.comments.push({ row: this.row, column, ...readAnnotation(annotation) });
    }
    this.addShapes(cell);
  }

  private addShapes(parent: XmlElement): void {
    const { sheet } = this;
    for (const box of inReadingOrder(readOdfShapes(parent, this.file, sheet.name)))
      sheet.drawings.push(box.markdown);
  }

  /** The file holds each cell's text as it was shown, beside its value. */
  private readValue(cell: XmlElement, column: number): CellValue {
    const style = this.file.findTextStyle(
      'table-cell',
      attribute(cell, 'style-name') ?? this.columnStyles[column],
    );
    const shown = paragraphsToLines(readParagraphs(cell, this.file, style));
    const type = cell.attributes['office:value-type'] ?? attribute(cell, 'value-type') ?? 'string';
    const formula = attribute(cell, 'formula')?.replace(/^\w*:?=/, '');
    const isBold = style.isBold ?? false;
    // A column that is too narrow shows ### or shortens a long id.
    const isCut =
      type !== 'string' && (/^#+$/.test(shown) || (/E\+\d+$/.test(shown) && isWholeId(cell)));
    const hasText = findChildren(cell, 'p').length > 0 && !isCut;
    const text = hasText ? shown : escapeInline(readStoredValue(cell, type));
    if (formula && !text && !hasText && attribute(cell, 'string-value') === undefined) {
      this.file.omissions.add('formula', this.sheet.name);
      const spelled = formula.replace(/\[\.(\$?\w+\$?\d*)(?:(:)\.([$\w]+))?\]/g, '$1$2$3');
      return { text: escapeInline(`=${spelled}`), isNumber: true, isBold };
    }
    const target = formula && text && findFormulaLink(formula);
    return {
      text: target ? toLink(text, target) : text,
      isNumber: type !== 'string' || looksLikeNumber(text),
      isBold,
    };
  }
}

function count(element: XmlElement, name: string): number {
  return Math.max(1, Math.floor(Number(attribute(element, `number-${name}`))) || 1);
}

function isWholeId(cell: XmlElement): boolean {
  return /^\d{12,}$/.test(attribute(cell, 'value') ?? '');
}

function readStoredValue(cell: XmlElement, type: string): string {
  const stored = attribute(cell, `${type}-value`) ?? attribute(cell, 'value') ?? '';
  if (type === 'percentage') return stored && `${formatNumber(Number(stored) * 100, '')}%`;
  if (type === 'currency')
    return stored && `${formatNumber(stored, '')} ${attribute(cell, 'currency') ?? ''}`.trim();
  if (type === 'time') return stored.replace(/^PT(\d+)H(\d\d)M([\d.]+)S$/, '$1:$2:$3');
  if (type === 'boolean') return stored.toUpperCase();
  return type === 'float' ? formatNumber(stored, '') : stored;
}

function toFooterCodes(node: XmlElement | string): string {
  if (typeof node === 'string') return node.replaceAll('&', '&&');
  return FOOTER_FIELDS.get(node.name) ?? node.children.map(toFooterCodes).join('');
}
