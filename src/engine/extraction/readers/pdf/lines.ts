import { commonest, last, toRuns, type Run } from './collections.js';
import { centerY, enclose, isLevel, overlapX, turn, width, type Box } from './geometry.js';
import type { Glyph } from './glyphs.js';
import { hasRightToLeft, toDirection, toVisualOrder } from './right-to-left.js';

/** A word, or a part of one that differs from the rest in size, height or direction. */
export interface Word extends Box {
  text: string;
  size: number;
  font: string;
  isBold: boolean;
  isStruck?: boolean;
  hasSpaceBefore: boolean;
  /** Its place in the order in which the file gives its text. */
  order: number;
  /** It runs at an angle to the rest of the page. */
  isTurned?: boolean;
  /** It is the value of a form field. */
  isField?: boolean;
}

/** Words that are level with each other, from left to right. */
export interface Line extends Box {
  words: Word[];
  text: string;
  size: number;
  order: number;
}

/** Gaps are measured in font sizes. */
const SPACE_GAP = 0.17;
const SURE_SPACE_GAP = 0.45;
const MAX_LINE_GLYPHS = 1000;
/** TeX paints an accent as a glyph of its own, above its letter. */
const ACCENTS = new Map(
  Array.from('`´ˆ˜¯˘˙¨˚˝ˇ¸˛', (accent, index) => [
    accent,
    '\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328'.charAt(index),
  ]),
);

/** Lines in the order of the file, on a page that is turned by `angle`. */
export function toLines(glyphs: Glyph[], angle: number): Line[] {
  let anchor: Glyph | undefined;
  const runs = toRuns(glyphs, (previous, glyph) => {
    if (previous.text !== ' ' && (!anchor || previous.style.size >= anchor.style.size * 0.9)) {
      anchor = previous;
    }
    if (glyph.text === ' ') return true;
    const continues = glyph.style.angle === anchor?.style.angle && isLevel(anchor, glyph);
    if (!continues) anchor = undefined;
    return continues;
  });
  return runs.flatMap((run) => {
    const words = toWords(run);
    if (words.length === 0) return [];
    const line = toLine(words);
    const turned = angle - run[0].style.angle;
    return turned === 0 ? line : toTurnedLine(line, turned);
  });
}

export function toLine(unsorted: readonly Word[]): Line {
  const words = [...unsorted].sort((a, b) => (a.isTurned && b.isTurned ? 0 : a.left - b.left));
  const size = commonest(words, (word) => word.size) ?? 0;
  const { left, right } = enclose(words);
  const { top, bottom } = enclose(words.filter((word) => word.size === size));
  const text = words.map((word) => (word.hasSpaceBefore ? ` ${word.text}` : word.text)).join('');
  const order = words.reduce((first, word) => Math.min(first, word.order), Infinity);
  return { left, top, right, bottom, words, size, order, text: text.trim() };
}

/** Groups words, or lines, that are level with each other, from the top down. */
export function toRows<T extends Box & { size: number }>(items: readonly T[]): Run<T>[] {
  const sorted = [...items].sort((a, b) => centerY(a) - centerY(b));
  let [largest] = sorted;
  return toRuns(sorted, (_, item) => {
    const continues = largest !== undefined && isLevel(largest, item);
    if (!continues || item.size > (largest?.size ?? 0)) largest = item;
    return continues;
  });
}

function toTurnedLine(line: Line, degrees: number): Line {
  const box = turn(line, degrees);
  return toLine(line.words.map((word) => ({ ...word, ...box, isTurned: true })));
}

function toWords(line: Glyph[]): Word[] {
  const isMixed = line.some(({ text }) => hasRightToLeft(text));
  const glyphs = isMixed ? toVisualOrder(line) : withAccents(line);
  const spaced = new Set<Glyph>();
  let before: Glyph | undefined;
  let hasSpace = true;
  for (const glyph of glyphs) {
    if (glyph.text === ' ') {
      hasSpace = true;
      continue;
    }
    if (!before || isSpaced(before, glyph, hasSpace, isMixed)) spaced.add(glyph);
    before = glyph;
    hasSpace = false;
  }
  const shown = glyphs.filter(({ text }) => text !== ' ');
  const runs = toRuns(shown, (previous, glyph, run) => {
    if (spaced.has(glyph) || previous.isStruck !== glyph.isStruck) return false;
    if (Math.abs(previous.bottom - glyph.bottom) > previous.style.size * 0.08) return false;
    if (Math.abs(previous.style.size - glyph.style.size) > 0.5) return false;
    return !isMixed || sharesDirection(run[0].text, glyph.text, shown[shown.indexOf(glyph) + 1]);
  });
  return runs.map((run) => {
    const { style, index } = run[0];
    const letters = run.map(({ text }) => text);
    if (isMixed && hasRightToLeft(run[0].text)) letters.reverse();
    const { left, top, right, bottom } = enclose(run);
    return {
      left,
      top,
      right,
      bottom,
      text: letters.join(''),
      size: style.size,
      font: style.font,
      isBold: style.isBold && last(run).style.isBold,
      isStruck: run[0].isStruck,
      hasSpaceBefore: spaced.has(run[0]),
      order: index,
    };
  });
}

function isSpaced(before: Glyph, glyph: Glyph, hasSpace: boolean, isMixed: boolean): boolean {
  const gap = -overlapX(before, glyph) / Math.max(before.style.size, glyph.style.size);
  if (gap > (isMixed ? SPACE_GAP : SURE_SPACE_GAP)) return true;
  if (isMixed && gap < 0.05 && /^\d\d$/.test(before.text + glyph.text)) return false;
  const isNewObject = before.style.object !== glyph.style.object;
  return hasSpace || (isNewObject && gap > SPACE_GAP + 0.03);
}

/** A number keeps its separators, as in 1,250.50, since it runs left to right as a whole. */
function sharesDirection(start: string, text: string, next: Glyph | undefined): boolean {
  const direction = toDirection(start);
  if (direction === 'neutral') return false;
  if (direction === toDirection(text)) return true;
  if (direction !== 'number') return false;
  return text === '%' || (/[.,:/٫٬-]/.test(text) && toDirection(next?.text ?? '') === 'number');
}

function withAccents(glyphs: Glyph[]): Glyph[] {
  if (glyphs.length > MAX_LINE_GLYPHS) return glyphs;
  return glyphs.filter((glyph) => {
    const mark = ACCENTS.get(glyph.text);
    if (!mark) return true;
    const base = glyphs.find((other) => {
      return (
        !ACCENTS.has(other.text) &&
        /\p{L}/u.test(other.text) &&
        overlapX(other, glyph) > width(glyph) / 2
      );
    });
    if (base) base.text = `${base.text.replace('ı', 'i')}${mark}`.normalize();
    return !base;
  });
}
