import { last, toRuns } from './collections.js';
import { centerX, width } from './geometry.js';
import type { Glyph } from './glyphs.js';

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc](?<=[\p{L}\p{M}])/u;
const LAM_ALEF_OR_ALLAH = /^(?:\u0644[\u0622\u0623\u0625\u0627]|\u0627?\u0644\u0644\u0647)$/;
const OPENING = '([{«';
const CLOSING = ')]}»';

export type Direction = 'right-to-left' | 'left-to-right' | 'number' | 'neutral';

export function hasRightToLeft(text: string): boolean {
  return RIGHT_TO_LEFT.test(text);
}

export function toDirection(text: string): Direction {
  if (hasRightToLeft(text)) return 'right-to-left';
  if (/\p{L}/u.test(text)) return 'left-to-right';
  return /\p{N}/u.test(text) ? 'number' : 'neutral';
}

export function isMostlyRightToLeft(pieces: readonly { text: string }[]): boolean {
  if (!pieces.some(({ text }) => hasRightToLeft(text))) return false;
  let balance = 0;
  for (const { text } of pieces) {
    const direction = toDirection(text);
    if (direction === 'right-to-left') balance += text.length * 2;
    if (direction === 'left-to-right') balance -= text.length;
  }
  return balance > 0;
}

/**
 * A line's glyphs from left to right. PDFium reverses right-to-left text by character, which also
 * swaps the letters of a ligature, so only positions can be trusted. Marks join their letters.
 */
export function toVisualOrder(line: Glyph[]): Glyph[] {
  const shown = line.filter(({ isGenerated }) => !isGenerated);
  const clusters = toRuns(shown, (a, b) => {
    return (
      a.left === b.left && a.right === b.right && hasRightToLeft(a.text) && hasRightToLeft(b.text)
    );
  }).map((run) => {
    const letters = run.map(({ text }) => text);
    // A ligature that has a character of its own is split after the reversal, and is in order.
    if (!LAM_ALEF_OR_ALLAH.test(letters.join(''))) letters.reverse();
    return { ...run[0], text: letters.join('') };
  });
  const isMark = ({ text }: Glyph) => /^\p{M}+$/u.test(text);
  const bases = clusters.filter((glyph) => !isMark(glyph)).sort((a, b) => centerX(a) - centerX(b));
  for (const mark of clusters.filter(isMark)) {
    const distance = (base: Glyph) => Math.abs(centerX(base) - centerX(mark)) - width(base) / 2;
    const [base] = bases
      .filter(({ text }) => text !== ' ')
      .sort((a, b) => distance(a) - distance(b));
    if (base) base.text += mark.text;
  }
  return bases;
}

/** Turns the pieces of a line, given from left to right, into the order in which they are read. */
export function toReadingOrder<T extends { text: string }>(
  pieces: T[],
  isRightToLeft: boolean,
): T[] {
  const directions = pieces.map(({ text }) => toDirection(text));
  const isStrong = (direction: Direction) => direction.includes('-to-');
  const against = isRightToLeft ? 'left-to-right' : 'right-to-left';
  const runsAgainst = directions.map((direction, index) => {
    if (isStrong(direction)) return direction === against;
    const before = directions.slice(0, index).filter(isStrong).at(-1);
    const next = directions.slice(index).find((other) => other !== 'neutral');
    if (isRightToLeft) return before === against && (next === against || next === 'number');
    return before === against && directions.slice(index).find(isStrong) === against;
  });
  const runs = toRuns(pieces.keys(), (a, b) => runsAgainst[a] === runsAgainst[b]).map((run) => {
    const part = pieces.slice(run[0], last(run) + 1);
    return runsAgainst[run[0]] === isRightToLeft ? part : part.reverse();
  });
  return orientBrackets((isRightToLeft ? runs.reverse() : runs).flat());
}

/** Files differ on whether they store a mirrored bracket by its shape or by its meaning. */
function orientBrackets<T extends { text: string }>(pieces: T[]): T[] {
  const isEdge = (piece: T | undefined) => !piece || /^[\s.,:;،؛]/.test(piece.text);
  return pieces.map((piece, index) => {
    const kind = Math.max(OPENING.indexOf(piece.text), CLOSING.indexOf(piece.text));
    const isAfterEdge = !pieces[index - 1]?.text.trim();
    if (piece.text.length !== 1 || kind < 0 || isAfterEdge === isEdge(pieces[index + 1]))
      return piece;
    return { ...piece, text: (isAfterEdge ? OPENING : CLOSING).charAt(kind) };
  });
}
