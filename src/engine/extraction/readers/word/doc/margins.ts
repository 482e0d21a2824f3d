import { Cursor } from '../cursor.js';
import type { Margin } from '../text-document.js';
import { findBoxes } from './anchors.js';
import type { Range } from './ranges.js';
import { findNumber, parseSprms, SPRM } from './sprms.js';
import type { WordFile } from './word-file.js';

/** The lines above footnotes and endnotes come first. */
const SEPARATORS = 6;
const SECTION_BYTES = 12;

/** What each section has, in order. */
const SLOTS = [
  ['Header', 'even'],
  ['Header', 'odd'],
  ['Footer', 'even'],
  ['Footer', 'odd'],
  ['Header', 'first'],
  ['Footer', 'first'],
] as const;

/** A file keeps the headers of first and even pages even where they are switched off. */
export function findMargins(file: WordFile): [Margin, Range][] {
  const isShown = {
    odd: true,
    even: ((file.table('settings')[0] ?? 0) & 1) === 1,
    first: hasTitlePage(file),
  };
  const margins: [Margin, Range][] = [];
  for (const [index, range] of file.split('margins').slice(SEPARATORS).entries()) {
    const [margin, pages] = SLOTS[index % SLOTS.length] ?? SLOTS[0];
    if (isShown[pages]) margins.push([margin, range]);
  }
  for (const box of findBoxes(file, 'marginTextBoxes')) margins.push(['Header', box]);
  return margins;
}

function hasTitlePage(file: WordFile): boolean {
  return file.ranges('sections', SECTION_BYTES).some(({ record }) => {
    const cursor = new Cursor(file.main.subarray(record.readUInt32LE(2)));
    return !cursor.isAtEnd && findNumber(parseSprms(cursor.sized()), SPRM.titlePage);
  });
}
