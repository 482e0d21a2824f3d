import { ContentError } from '../../../../../base/errors.js';
import { CompoundFile } from '../../office/compound-file.js';
import { encrypted } from '../../office/errors.js';
import { readRanges, type Range } from './ranges.js';

/** Where the header lists the position and size of each table. */
const TABLES = {
  styles: 1,
  footnoteMarks: 2,
  footnotes: 3,
  commentMarks: 4,
  comments: 5,
  sections: 6,
  margins: 11,
  characterPages: 12,
  paragraphPages: 13,
  fonts: 15,
  bookmarkNames: 21,
  bookmarks: 22,
  settings: 31,
  pieces: 33,
  authors: 36,
  anchors: 40,
  endnoteMarks: 46,
  endnotes: 47,
  textBoxes: 56,
  marginTextBoxes: 58,
  lists: 73,
  listOverrides: 74,
};

/** All text is one sequence of characters, with these stories in this order. */
const STORIES = [
  'body',
  'footnotes',
  'margins',
  'macros',
  'comments',
  'endnotes',
  'textBoxes',
  'marginTextBoxes',
] as const;

export type TableName = keyof typeof TABLES;
export type Story = (typeof STORIES)[number];

const FIRST_WORD_97_VERSION = 0xc0;
const IS_ENCRYPTED = 0x100;
const USES_SECOND_TABLE = 0x200;
const STORY_LENGTHS_AT = 76;
const TABLES_AT = 154;

/** The streams of a Word 97 to 2003 file ([MS-DOC]). */
export class WordFile {
  readonly main: Buffer;
  readonly data: Buffer;
  readonly container: CompoundFile;
  private readonly tables: Buffer;

  constructor(bytes: Buffer) {
    const container = new CompoundFile(bytes);
    this.container = container;
    this.main = container.stream('WordDocument') ?? Buffer.alloc(0);
    const flags = this.main.readUInt16LE(10);
    if (flags & IS_ENCRYPTED) throw encrypted();
    if (this.main.readUInt16LE(2) < FIRST_WORD_97_VERSION) {
      throw new ContentError(
        'unsupported',
        'The file is from Word 95 or earlier. Save it in a current format.',
      );
    }
    const tables = container.stream(flags & USES_SECOND_TABLE ? '1Table' : '0Table');
    if (!tables) throw new Error('its table stream is missing');
    this.tables = tables;
    this.data = container.stream('Data') ?? Buffer.alloc(0);
  }

  /** `isOpenEnded` is for a table that runs on past its stated size. */
  table(name: TableName, isOpenEnded = false): Buffer {
    const start = this.main.readUInt32LE(TABLES_AT + TABLES[name] * 8);
    const size = this.main.readUInt32LE(TABLES_AT + TABLES[name] * 8 + 4);
    if (size > 0 && start + size > this.tables.length)
      throw new Error('its table stream is cut short');
    return this.tables.subarray(start, isOpenEnded && size > 0 ? undefined : start + size);
  }

  ranges(name: TableName, recordBytes = 0): Range[] {
    return readRanges(this.table(name), recordBytes);
  }

  locate(story: Story): { start: number; end: number } {
    let start = 0;
    let end = 0;
    for (let index = 0; index <= STORIES.indexOf(story); index++) {
      start = end;
      end += this.main.readUInt32LE(STORY_LENGTHS_AT + index * 4);
    }
    return { start, end };
  }

  /** The notes, comments, headers or text boxes of a story, as positions in the whole text. */
  split(story: Story & TableName, recordBytes = 0): Range[] {
    const whole = this.locate(story);
    let last = whole.start;
    return this.ranges(story, recordBytes).map(({ start, end, record }) => {
      // Parts never overlap, so that no text is read twice.
      const from = Math.max(last, whole.start + start);
      last = Math.max(from, Math.min(whole.start + end, whole.end));
      return { start: from, end: last, record };
    });
  }
}
