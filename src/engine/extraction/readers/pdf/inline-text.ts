import { escapeInline } from '../../../../sdk/text/markdown.js';
import { toRuns } from './collections.js';
import { height } from './geometry.js';
import { ASCENT } from './glyphs.js';
import { joinBrokenLines } from './hyphens.js';
import { toLine, toRows, type Line, type Word } from './lines.js';
import { hasRightToLeft, isMostlyRightToLeft, toReadingOrder } from './right-to-left.js';

interface Piece {
  text: string;
  tag?: 'sup' | 'sub';
  isStruck?: boolean;
}

/** A line as Markdown. `isRightToLeft` is the direction of its paragraph. */
export function lineToMarkdown(line: Line, isRightToLeft: boolean): string {
  let pieces: Piece[] = [];
  let base: Word | undefined;
  for (const [index, word] of line.words.entries()) {
    const before = line.words[index - 1];
    const isApart = word.hasSpaceBefore || (before && word.left - before.right > word.size * 0.5);
    const tag = toTag(word, base ?? line.words[index + 1]) ?? toTag(word, line);
    if (before && isApart)
      pieces.push({ text: ' ', isStruck: before.isStruck && word.isStruck ? true : undefined });
    pieces.push({ text: word.text, tag, isStruck: word.isStruck });
    if (!tag) base = word;
  }
  if (isRightToLeft || hasRightToLeft(line.text)) pieces = toReadingOrder(pieces, isRightToLeft);
  return toRuns(pieces, (a, b) => a.tag === b.tag && a.isStruck === b.isStruck)
    .map((run) => {
      const { tag, isStruck } = run[0];
      const text = escapeInline(run.map((piece) => piece.text).join(''));
      const tagged = tag && !/^[®™©]$/.test(text) ? `<${tag}>${text}</${tag}>` : text;
      return isStruck ? `~~${tagged}~~` : tagged;
    })
    .join('');
}

/** The words of a table's cell, as one line of Markdown. */
export function cellToMarkdown(words: readonly Word[]): string {
  const isRightToLeft = isMostlyRightToLeft(words);
  const lines = toRows(words).map((row) => lineToMarkdown(toLine(row), isRightToLeft));
  return lines.reduce(joinBrokenLines, '');
}

function toTag(word: Word, base: Line | Word | undefined): Piece['tag'] {
  if (!base || word.isTurned || word.isField || word.size > base.size * 1.02) return undefined;
  if (word.size < base.size * 0.4 || !/[\p{L}\p{N}+−–(),*∗†‡-]/u.test(word.text)) return undefined;
  const rise = (toBaseline(base) - toBaseline(word)) / base.size;
  // Text of full size counts only where it is well off the line and touches its neighbour.
  const isSmall = word.size < base.size * 0.88;
  if (!isSmall && word.hasSpaceBefore) return undefined;
  if (rise > (isSmall ? 0.18 : 0.28)) return 'sup';
  return rise < (isSmall ? -0.07 : -0.2) ? 'sub' : undefined;
}

function toBaseline(box: Line | Word): number {
  return box.top + height(box) * ASCENT;
}
