import { escapeLineStarts } from '../../../../sdk/text/markdown.js';
import type { Omissions } from '../drawing/omissions.js';
import { plainParagraph } from '../drawing/paragraphs.js';
import type { Reading } from '../reader.js';
import {
  DEFAULT_STYLE,
  readFooter,
  toNumberCell,
  toTextCell,
  type CellText,
} from './cell-values.js';
import type { Range, Sheet } from './sheet.js';
import { WorkbookWriter } from './workbook-writer.js';
import { XlsGlobals } from './xls-globals.js';
import { readLinkTarget } from './xls-link.js';
import { readRecords, Type, type XlsRecord } from './xls-records.js';

const ERRORS = new Map([
  [0x00, '#NULL!'],
  [0x07, '#DIV/0!'],
  [0x0f, '#VALUE!'],
  [0x17, '#REF!'],
  [0x1d, '#NAME?'],
  [0x24, '#NUM!'],
]);
const Result = { text: 0, boolean: 1, error: 2, empty: 3 };
const ObjectKind = { picture: 0x08, note: 0x19 };
const EMBEDDED_FILE_FIELD = 0x09;
const CALCULATE_ON_LOAD = 2;

export function readXls(stream: Buffer): Reading {
  const writer = new WorkbookWriter();
  try {
    const globals = new XlsGlobals(stream);
    for (const { name, offset, isHidden } of globals.sheets) {
      if (isHidden) {
        writer.omissions.add('hiddenSheet', name);
        continue;
      }
      const sheet = writer.startSheet(name);
      new XlsSheetReader(sheet, globals, writer.omissions).read(readRecords(stream, offset));
      writer.writeSheet(sheet);
    }
  } catch (cause) {
    // Reading past a record's end throws a RangeError, which would pass for a file that is too large.
    throw cause instanceof RangeError ? new Error('a record is damaged', { cause }) : cause;
  }
  return writer.finish();
}

class XlsSheetReader {
  private readonly notes = new Map<number, string>();
  private readonly chartTexts = new Set<string>();
  private object = { kind: 0, id: 0 };
  private lastFormula?: Buffer;
  /** Libraries that cannot calculate save an empty text or 0 for every formula. */
  private readonly doubtfulFormulas: Buffer[] = [];
  private hasResults = false;
  private isFiltered = false;

  constructor(
    private readonly sheet: Sheet,
    private readonly globals: XlsGlobals,
    private readonly omissions: Omissions,
  ) {}

  read(records: Iterable<XlsRecord>): void {
    const { sheet } = this;
    let isChartSheet: boolean | undefined;
    for (const record of records) {
      isChartSheet ??= record.data[2] === 0x20;
      if (record.type === Type.chartText)
        this.chartTexts.add(this.globals.cursor(record, 2).text(1));
      // A chart keeps copies of its values in records like those of cells.
      if (record.depth > 1 || isChartSheet) continue;
      this.readCell(record);
      this.readLayout(record);
      this.readAnnotation(record);
    }
    if (this.hasResults) for (const formula of this.doubtfulFormulas) this.addResult(formula);
    else if (this.doubtfulFormulas.length > 0) this.omissions.add('formula', sheet.name);
    if (this.isFiltered) sheet.hiddenRows.clear();
    for (const text of this.chartTexts) sheet.drawings.push(plainParagraph(text));
  }

  private readCell(record: XlsRecord): void {
    const { data } = record;
    switch (record.type) {
      case Type.sharedLabel: {
        const text = this.globals.strings[data.readUInt32LE(6)];
        if (text === undefined) throw new Error('a cell refers to a text that is missing');
        return this.add(data, text);
      }
      case Type.label:
      case Type.richLabel:
        return this.add(data, this.globals.cursor(record, 6).text(2));
      case Type.number:
        return this.add(data, data.readDoubleLE(6));
      case Type.shortNumber:
      case Type.shortNumbers:
        for (let at = 4; at + 6 <= data.length; at += 6) {
          this.add(data, unpackNumber(data.readInt32LE(at + 2)), (at - 4) / 6);
        }
        return;
      case Type.booleanOrError:
        return this.add(data, nameConstant(data.readUInt8(6), data[7] === 1));
      case Type.formula:
        return this.readFormula(data);
      case Type.formulaText:
        if (this.lastFormula) this.add(this.lastFormula, this.globals.cursor(record, 0).text(2));
        this.lastFormula = undefined;
    }
  }

  private readFormula(data: Buffer): void {
    const isEmpty = data.readUInt16LE(12) === 0xffff && data[6] === Result.empty;
    const isStaleZero =
      data.readDoubleLE(6) === 0 && (data.readUInt16LE(14) & CALCULATE_ON_LOAD) !== 0;
    if (isEmpty || isStaleZero) {
      this.doubtfulFormulas.push(data);
      return;
    }
    this.hasResults = true;
    this.addResult(data);
  }

  private addResult(data: Buffer): void {
    if (data.readUInt16LE(12) !== 0xffff) this.add(data, data.readDoubleLE(6));
    else if (data[6] === Result.text) this.lastFormula = data;
    else if (data[6] !== Result.empty)
      this.add(data, nameConstant(data.readUInt8(8), data[6] === Result.error));
  }

  /** Every cell's record starts with its row, column and style. `nth` counts within a run of numbers. */
  private add(data: Buffer, value: CellText | number, nth = 0): void {
    const { styles, is1904 } = this.globals;
    const style = styles[data.readUInt16LE(4 + nth * 6)] ?? DEFAULT_STYLE;
    const cell =
      typeof value === 'number' ? toNumberCell(value, style, is1904) : toTextCell(value, style);
    this.sheet.add(data.readUInt16LE(0), data.readUInt16LE(2) + nth, cell);
  }

  /** Rows and columns that are hidden as part of a collapsed group stay. */
  private readLayout({ type, data }: XlsRecord): void {
    const { sheet } = this;
    if (type === Type.filterMode) this.isFiltered = true;
    if (type === Type.row && (data.readUInt8(12) & 0x27) === 0x20)
      sheet.hiddenRows.add(data.readUInt16LE(0));
    if (type === Type.column && (data.readUInt16LE(8) & 0x701) === 1) {
      sheet.hideColumns(data.readUInt16LE(0), data.readUInt16LE(2));
    }
    if (type === Type.merges) {
      for (let at = 2; at + 8 <= data.length; at += 8) sheet.merge(readRange(data, at));
    }
  }

  private readAnnotation(record: XlsRecord): void {
    const { sheet, globals, omissions } = this;
    const { type, data } = record;
    if ((type === Type.header || type === Type.footer) && data.length > 2) {
      sheet.footers.push(
        ...readFooter(globals.cursor(record, 0).text(globals.codePage ? 1 : 2), sheet.name),
      );
    } else if (type === Type.link) {
      const target = omissions.attempt(`a link of ${sheet.name}`, () => readLinkTarget(data));
      if (target) sheet.link(readRange(data, 0), target);
    } else if (type === Type.note) {
      omissions.attempt(`a note of ${sheet.name}`, () => this.readNote(record));
    } else if (type === Type.object && data.length >= 8) {
      this.object = { kind: data.readUInt16LE(4), id: data.readUInt16LE(6) };
      const isUnread = globals.codePage
        ? this.object.kind === 6
        : this.object.kind === ObjectKind.picture && hasEmbeddedFile(data);
      if (isUnread) omissions.add('object', sheet.name);
    } else if (type === Type.textObject) {
      omissions.attempt(`a text box of ${sheet.name}`, () => this.readTextObject(record));
    }
  }

  private readTextObject(record: XlsRecord): void {
    const length = record.data.readUInt16LE(10);
    if (length === 0) return;
    const cursor = this.globals.cursor(record, record.data.length);
    const text = cursor.characters(length, cursor.integer(1));
    if (this.object.kind === ObjectKind.note) {
      this.notes.set(this.object.id, text);
      return;
    }
    // Each run takes 8 bytes, and the last only marks the end.
    const runs = Array.from(
      { length: Math.max(0, (record.data.readUInt16LE(12) >> 3) - 1) },
      () => {
        const run = { start: cursor.integer(2), font: cursor.integer(2) };
        cursor.integer(4);
        return run;
      },
    );
    const { text: markdown } = toTextCell(this.globals.toCellText({ text, runs }), DEFAULT_STYLE);
    this.sheet.drawings.push(escapeLineStarts(markdown));
  }

  private readNote(record: XlsRecord): void {
    const { data } = record;
    const place = { row: data.readUInt16LE(0), column: data.readUInt16LE(2) };
    const note = this.globals.codePage
      ? { text: this.globals.cursor(record, 4).text(2) }
      : {
          text: this.notes.get(data.readUInt16LE(6)) ?? '',
          author: this.globals.cursor(record, 8).text(2),
        };
    this.sheet.comments.push({ ...place, ...note });
  }
}

function readRange(data: Buffer, at: number): Range {
  const word = (index: number) => data.readUInt16LE(at + index * 2);
  return { row: word(0), lastRow: word(1), column: word(2), lastColumn: word(3) };
}

function nameConstant(code: number, isError: boolean): string {
  if (isError) return ERRORS.get(code) ?? '#N/A';
  return code ? 'TRUE' : 'FALSE';
}

/** An RK number: an integer or the upper bits of a double, perhaps in hundredths. */
function unpackNumber(packed: number): number {
  let value = packed >> 2;
  if (!(packed & 2)) {
    const double = Buffer.alloc(8);
    double.writeInt32LE(packed & ~3, 4);
    value = double.readDoubleLE(0);
  }
  return packed & 1 ? value / 100 : value;
}

function hasEmbeddedFile(object: Buffer): boolean {
  for (let at = 0; at + 4 <= object.length; at += 4 + object.readUInt16LE(at + 2)) {
    if (object.readUInt16LE(at) === EMBEDDED_FILE_FIELD) return true;
  }
  return false;
}
