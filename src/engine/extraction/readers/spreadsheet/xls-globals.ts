import type { TextStyle } from '../drawing/rich-text.js';
import { encrypted } from '../office/errors.js';
import type { CellStyle, CellText } from './cell-values.js';
import { findPattern } from '../office/number-format.js';
import { readRecords, RecordCursor, Type, type FontRun, type XlsRecord } from './xls-records.js';

const EXCEL_97 = 0x600;
const BOLD_WEIGHT = 600;
const MACRO_MODULE = 6;
const SCRIPTS = [undefined, 'sup', 'sub'] as const;

/** What the sheets of an Excel 5 to 2003 workbook share. */
export class XlsGlobals {
  readonly sheets: { name: string; offset: number; isHidden: boolean }[] = [];
  readonly strings: CellText[] = [];
  readonly styles: CellStyle[];
  is1904 = false;
  /** Only before Excel 97. */
  codePage?: number;
  private readonly fonts: TextStyle[] = [];
  private readonly patterns = new Map<number, string>();
  private readonly cellFormats: Buffer[] = [];

  constructor(stream: Buffer) {
    for (const record of readRecords(stream, 0)) this.read(record);
    this.styles = this.cellFormats.map((data) => ({
      font: this.findFont(data.readUInt16LE(0)) ?? {},
      pattern: findPattern(data.readUInt16LE(2), this.patterns),
    }));
  }

  cursor(record: XlsRecord, at: number): RecordCursor {
    return new RecordCursor(record, at, this.codePage);
  }

  toCellText({ text, runs }: { text: string; runs: FontRun[] }): CellText {
    if (runs.length === 0) return text;
    const styled = runs.map(({ start, font }, index) => ({
      text: text.slice(start, runs[index + 1]?.start),
      font: this.findFont(font),
    }));
    return [{ text: text.slice(0, runs[0]?.start) }, ...styled];
  }

  /** No font has the number 4. */
  private findFont(index: number): TextStyle | undefined {
    return this.fonts[index > 4 ? index - 1 : index];
  }

  private read(record: XlsRecord): void {
    const { data } = record;
    switch (record.type) {
      case Type.password:
        throw encrypted();
      case Type.begin:
        if (data.readUInt16LE(0) < EXCEL_97) this.codePage = 1252;
        break;
      case Type.codePage:
        this.codePage &&= data.readUInt16LE(0);
        break;
      case Type.dateMode:
        this.is1904 = data[0] === 1;
        break;
      case Type.font:
        this.fonts.push({
          font: data.length > 15 ? this.cursor(record, 14).text(1) : undefined,
          isStruck: (data.readUInt16LE(2) & 8) !== 0,
          isBold: data.readUInt16LE(6) >= BOLD_WEIGHT,
          script: SCRIPTS[data.readUInt16LE(8)],
        });
        break;
      case Type.numberFormat:
        this.patterns.set(data.readUInt16LE(0), this.cursor(record, 2).text(this.codePage ? 1 : 2));
        break;
      case Type.cellFormat:
        this.cellFormats.push(data);
        break;
      case Type.sheet:
        if (data[5] === MACRO_MODULE) break;
        this.sheets.push({
          name: this.cursor(record, 6).text(1),
          offset: data.readUInt32LE(0),
          isHidden: (data.readUInt8(4) & 3) !== 0,
        });
        break;
      case Type.strings: {
        const cursor = this.cursor(record, 8);
        const count = data.readUInt32LE(4);
        while (!cursor.isAtEnd && this.strings.length < count)
          this.strings.push(this.toCellText(cursor.richText(2)));
      }
    }
  }
}
