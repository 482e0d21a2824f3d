import iconv from 'iconv-lite';
import { Cursor } from '../cursor.js';
import { findRange, readRanges } from './ranges.js';
import { parseSprms, SPRM, type Sprm } from './sprms.js';
import type { WordFile } from './word-file.js';

/** Text that has the same properties throughout. */
export interface Run {
  position: number;
  text: string;
  sprms: Sprm[];
  /** The properties of the paragraph that the run lies in. */
  paragraph: Sprm[];
  /** Whether the last character is the paragraph's mark. */
  endsParagraph: boolean;
}

/** Text that lies in one stretch of the file. */
interface Piece {
  start: number;
  end: number;
  offset: number;
  bytesPerCharacter: number;
  sprms: Sprm[];
}

/** The properties of a range of the file's bytes. */
interface Formatted {
  start: number;
  end: number;
  bytes: Buffer;
}

const PAGE_BYTES = 512;
const IS_ONE_BYTE = 0x40000000;
const MAX_INDIRECTIONS = 2;

/** A quick save gives a piece one small change by these numbers. */
const SHORT_SPRMS: Record<number, number> = {
  0x0c: SPRM.listLevel,
  0x18: SPRM.inTable,
  0x19: SPRM.endsRow,
  0x41: SPRM.deleted,
  0x55: SPRM.bold,
  0x56: SPRM.italic,
  0x57: SPRM.strike,
  0x5c: SPRM.hidden,
  0x68: SPRM.script,
};

export class DocText {
  private readonly pieces: Piece[];
  private readonly characters: Formatted[];
  private readonly paragraphs: Formatted[];
  private readonly text: string;

  constructor(private readonly file: WordFile) {
    this.pieces = readPieces(file.table('pieces'));
    this.characters = readPages(file, 'characterPages');
    this.paragraphs = readPages(file, 'paragraphPages');
    if ((this.pieces.at(-1)?.end ?? 0) > file.main.length) throw new Error('its text is cut short');
    this.text = this.pieces.map((piece) => decodePiece(file.main, piece)).join('');
    if (this.text.length < file.locate('body').end) throw new Error('its text is cut short');
  }

  *runs(start: number, end: number): Generator<Run> {
    const text = this.text.slice(start, end);
    let position = start;
    // A page break or a section break ends a paragraph as the marks of paragraphs and cells do.
    // eslint-disable-next-line no-control-regex -- Word's marks are control characters
    for (const [{ length }] of text.matchAll(/[^\r\x07\f]*[\r\x07\f]|[^\r\x07\f]+/g)) {
      const paragraphEnd = position + length;
      const paragraph = this.findParagraph(paragraphEnd - 1);
      while (position < paragraphEnd) {
        const { sprms, length } = this.findCharacters(position);
        const next = Math.min(paragraphEnd, position + length);
        const endsParagraph = next === paragraphEnd;
        yield { position, text: this.text.slice(position, next), sprms, paragraph, endsParagraph };
        position = next;
      }
    }
  }

  private locate(position: number): { piece: Piece; offset: number } {
    const piece = findRange(this.pieces, position);
    if (!piece) throw new Error('its text is cut short');
    return { piece, offset: piece.offset + (position - piece.start) * piece.bytesPerCharacter };
  }

  private findCharacters(position: number): { sprms: Sprm[]; length: number } {
    const { piece, offset } = this.locate(position);
    const range = findRange(this.characters, offset);
    const isInside = range && range.start <= offset;
    const bytes = ((isInside ? range.end : range?.start) ?? Infinity) - offset;
    return {
      sprms: [...(isInside ? parseSprms(range.bytes) : []), ...piece.sprms],
      length: Math.min(piece.end - position, Math.ceil(bytes / piece.bytesPerCharacter)),
    };
  }

  private findParagraph(position: number): Sprm[] {
    const { piece, offset } = this.locate(position);
    const range = findRange(this.paragraphs, offset);
    if (!range || range.start > offset || range.bytes.length < 2) return piece.sprms;
    const style = { code: SPRM.paragraphStyle, operand: range.bytes.subarray(0, 2) };
    return [style, ...this.expand(range.bytes.subarray(2), 0), ...piece.sprms];
  }

  /** Properties that do not fit a page, such as those of a wide row, lie in the data stream. */
  private expand(bytes: Buffer, depth: number): Sprm[] {
    const sprms = parseSprms(bytes);
    const link = sprms.find(
      ({ code }) => code === SPRM.moreProperties || code === SPRM.tableProperties,
    );
    if (!link || depth >= MAX_INDIRECTIONS) return sprms;
    const more = new Cursor(this.file.data.subarray(link.operand.readUInt32LE())).sized();
    return [...sprms, ...this.expand(more, depth + 1)];
  }
}

function readPieces(table: Buffer): Piece[] {
  const cursor = new Cursor(table);
  const changes: Sprm[][] = [];
  while (cursor.uint8() === 1) changes.push(parseSprms(cursor.sized()));
  return readRanges(cursor.take(cursor.uint32()), 8).map(({ start, end, record }) => {
    const location = record.readUInt32LE(2);
    const change = record.readUInt16LE(6);
    const code = SHORT_SPRMS[(change & 0xff) >> 1];
    const short = code ? [{ code, operand: record.subarray(7) }] : [];
    const sprms = change & 1 ? (changes[change >> 1] ?? []) : short;
    if (end < start) throw new Error('its pieces of text are out of order');
    if (location & IS_ONE_BYTE)
      return { start, end, offset: (location - IS_ONE_BYTE) >>> 1, bytesPerCharacter: 1, sprms };
    return { start, end, offset: location, bytesPerCharacter: 2, sprms };
  });
}

function decodePiece(main: Buffer, { start, end, offset, bytesPerCharacter }: Piece): string {
  const bytes = new Cursor(main.subarray(offset)).take((end - start) * bytesPerCharacter);
  return bytesPerCharacter === 1 ? iconv.decode(bytes, 'cp1252') : bytes.toString('utf16le');
}

function readPages(file: WordFile, table: 'characterPages' | 'paragraphPages'): Formatted[] {
  const isParagraph = table === 'paragraphPages';
  const recordBytes = isParagraph ? 13 : 1;
  const numbers = new Set(
    file.ranges(table, 4).map(({ record }) => record.readUInt32LE() & 0x3fffff),
  );
  return [...numbers].flatMap((number) => {
    const page = new Cursor(file.main.subarray(number * PAGE_BYTES)).take(PAGE_BYTES);
    const index = page.subarray(0, 4 + page.readUInt8(PAGE_BYTES - 1) * (4 + recordBytes));
    return readRanges(index, recordBytes).map(({ start, end, record }) => {
      const at = record.readUInt8() * 2;
      return {
        start,
        end,
        bytes: at === 0 ? page.subarray(0, 0) : sliceProperties(page, at, isParagraph),
      };
    });
  });
}

/** The size of a paragraph's properties is in words, and takes a second byte where it is even. */
function sliceProperties(page: Buffer, at: number, isParagraph: boolean): Buffer {
  const size = page.readUInt8(at);
  if (!isParagraph) return page.subarray(at + 1, at + 1 + size);
  if (size > 0) return page.subarray(at + 1, at + size * 2);
  return page.subarray(at + 2, at + 2 + page.readUInt8(at + 1) * 2);
}
