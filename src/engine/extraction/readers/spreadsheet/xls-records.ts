import iconv from 'iconv-lite';

/** The record types of [MS-XLS] that are read. */
export const Type = {
  formula: 0x06,
  end: 0x0a,
  header: 0x14,
  footer: 0x15,
  note: 0x1c,
  dateMode: 0x22,
  password: 0x2f,
  font: 0x31,
  continued: 0x3c,
  codePage: 0x42,
  object: 0x5d,
  column: 0x7d,
  sheet: 0x85,
  filterMode: 0x9b,
  shortNumbers: 0xbd,
  richLabel: 0xd6,
  cellFormat: 0xe0,
  merges: 0xe5,
  strings: 0xfc,
  sharedLabel: 0xfd,
  textObject: 0x1b6,
  link: 0x1b8,
  number: 0x203,
  label: 0x204,
  booleanOrError: 0x205,
  formulaText: 0x207,
  row: 0x208,
  shortNumber: 0x27e,
  numberFormat: 0x41e,
  begin: 0x809,
  chartText: 0x100d,
};

export interface XlsRecord {
  type: number;
  data: Buffer;
  /** What did not fit in the record itself. */
  continued: Buffer[];
  /** 1 in the workbook or a sheet, and more in a chart inside it. */
  depth: number;
}

/** The records of the workbook's or a sheet's part of the stream. */
export function* readRecords(stream: Buffer, start: number): Generator<XlsRecord> {
  let at = start;
  let depth = 0;
  const next = () => {
    const end = at + 4 > stream.length ? Infinity : at + 4 + stream.readUInt16LE(at + 2);
    if (end > stream.length) throw new Error('it is cut short');
    const data = stream.subarray(at + 4, end);
    at = end;
    return data;
  };
  const peek = () => (at + 2 <= stream.length ? stream.readUInt16LE(at) : -1);
  if (peek() !== Type.begin) throw new Error('a sheet is not where the file says');
  do {
    const type = peek();
    const data = next();
    const continued = [];
    while (peek() === Type.continued) continued.push(next());
    if (type === Type.begin) depth++;
    yield { type, data, continued, depth };
    if (type === Type.end) depth--;
  } while (depth > 0);
}

/** Reads on from a record into its continuations. */
export class RecordCursor {
  private data: Buffer;
  private nextPiece = 0;

  /** Excel 5 and 95 write text in a code page, and later versions in Unicode. */
  constructor(
    private readonly record: XlsRecord,
    private at: number,
    private readonly codePage?: number,
  ) {
    this.data = record.data;
  }

  get isAtEnd(): boolean {
    return this.at >= this.data.length && this.nextPiece >= this.record.continued.length;
  }

  integer(bytes: number): number {
    let value = 0;
    for (let index = 0; index < bytes; index++) {
      if (this.at >= this.data.length) this.advance();
      value += (this.data[this.at++] ?? 0) * 256 ** index;
    }
    return value;
  }

  /** A string whose length takes `lengthBytes`, and where each of its fonts starts. */
  richText(lengthBytes: number): { text: string; runs: FontRun[] } {
    const length = this.integer(lengthBytes);
    if (this.codePage !== undefined) return { text: this.legacyText(length), runs: [] };
    const flags = this.integer(1);
    const runCount = flags & 8 ? this.integer(2) : 0;
    const phoneticBytes = flags & 4 ? this.integer(4) : 0;
    const text = this.characters(length, flags);
    const runs = Array.from({ length: runCount }, () => ({
      start: this.integer(2),
      font: this.integer(2),
    }));
    for (let left = phoneticBytes; left > 0; left--) this.integer(1);
    return { text, runs };
  }

  text(lengthBytes: number): string {
    return this.richText(lengthBytes).text;
  }

  /** Each continuation says anew whether its characters take one byte or two. */
  characters(length: number, firstFlags: number): string {
    let text = '';
    for (let flags = firstFlags; ; flags = this.integer(1)) {
      const size = flags & 1 ? 2 : 1;
      const end = Math.min(this.data.length, this.at + (length - text.length) * size);
      text += this.data.toString(size === 2 ? 'utf16le' : 'latin1', this.at, end);
      this.at = end;
      if (text.length >= length || this.isAtEnd) return text;
    }
  }

  private legacyText(length: number): string {
    const bytes = this.data.subarray(this.at, (this.at += length));
    const charset = this.codePage === 10_000 ? 'macintosh' : `cp${this.codePage}`;
    return iconv.decode(bytes, iconv.encodingExists(charset) ? charset : 'cp1252');
  }

  private advance(): void {
    const piece = this.record.continued[this.nextPiece++];
    if (!piece) throw new Error('a record is cut short');
    this.data = piece;
    this.at = 0;
  }
}

export interface FontRun {
  start: number;
  font: number;
}
