import { Cursor } from '../cursor.js';
import type { Range } from './ranges.js';
import type { WordFile } from './word-file.js';

/** Text of another story that belongs at one character of the body. */
export interface Anchored {
  kind: 'note' | 'comment' | 'box';
  range: Range;
  author?: string;
}

const COMMENT_BYTES = 30;
const ANCHOR_BYTES = 26;
const BOX_BYTES = 22;

/** By the position of their mark. Boxes in a group have none, and are returned apart. */
export function readAnchors(file: WordFile): {
  anchored: Map<number, Anchored>;
  looseBoxes: Range[];
} {
  const anchored = new Map<number, Anchored>();
  for (const kind of ['footnote', 'endnote'] as const) {
    const notes = file.split(`${kind}s`);
    for (const [index, { start }] of file.ranges(`${kind}Marks`, 2).entries()) {
      const range = notes[index];
      if (range) anchored.set(start, { kind: 'note', range });
    }
  }

  const authors = readAuthors(file);
  const comments = file.split('comments');
  for (const [index, { start, record }] of file.ranges('commentMarks', COMMENT_BYTES).entries()) {
    const range = comments[index];
    if (range)
      anchored.set(start, { kind: 'comment', range, author: authors[record.readUInt16LE(20)] });
  }

  const looseBoxes: Range[] = [];
  const positions = new Map(
    file.ranges('anchors', ANCHOR_BYTES).map(({ start, record }) => [record.readUInt32LE(), start]),
  );
  for (const range of findBoxes(file, 'textBoxes')) {
    const position = positions.get(range.record.readUInt32LE(14));
    if (position === undefined || anchored.has(position)) looseBoxes.push(range);
    else anchored.set(position, { kind: 'box', range });
  }
  return { anchored, looseBoxes };
}

/** The last entry is no box, and one that is marked as reusable is a box that was deleted. */
export function findBoxes(file: WordFile, story: 'textBoxes' | 'marginTextBoxes'): Range[] {
  return file
    .split(story, BOX_BYTES)
    .slice(0, -1)
    .filter(({ record }) => record.readUInt16LE(8) === 0);
}

/** In the order of the text. */
export function readBookmarks(file: WordFile): { position: number; name: string }[] {
  const names = new Cursor(file.table('bookmarkNames').subarray(6));
  return file.ranges('bookmarks', 4).map(({ start }) => ({ position: start, name: names.text() }));
}

function readAuthors(file: WordFile): string[] {
  const cursor = new Cursor(file.table('authors'));
  const authors: string[] = [];
  while (!cursor.isAtEnd) authors.push(cursor.text());
  return authors;
}
