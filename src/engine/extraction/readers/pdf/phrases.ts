import { median, toRuns } from './collections.js';
import { toLine, type Line, type Word } from './lines.js';

/** In font sizes. */
const COLUMN_GAP = 0.75;
const NUMBER_GAP = 0.42;
const MAX_JUSTIFIED_GAP = 1.4;

const LEADER = /(?:[.·…_] ?){4,}$/;
export const BULLET = /^[•◦▪▫■□●○‣⁃∙·➢➤►▶✓✔❖◆♦\ufffd\ue000-\uf8ff]/;
export const CAPTION =
  /^(?:table|tableau|tabelle|tabla|figure|fig\.|example|listing|exhibit|chart|source|note)s? ?(?:[A-Z-]*\.?\d|:)/i;
export const FIXED_WIDTH_FONT =
  /courier|mono(?!type)|consolas|menlo|typewriter|^cmtt|^sftt|NimbusMon/i;
const LIST_MARK = /^(?:[-–—−*o]|\(?(?:\d{1,2}|[a-z]|[ivx]{1,4})[.)]|\[\d+\]|\d+(?:\.\d+)+\.?)$/i;

export function isNumeric(text: string): boolean {
  return /^[^\p{L}]*\d[^\p{L}]*\p{L}{0,2}$|^(?:[-–—†‡#*.]+|n\.?\/?a\.?)$/iu.test(text);
}

export function isYear(text: string): boolean {
  return /^(?:19|20)\d\d(?:[-–/]\d+)?$/.test(text);
}

export function isListMark(text: string): boolean {
  return (text.length === 1 && BULLET.test(text)) || LIST_MARK.test(text);
}

/** Cuts a line at the gaps that are too wide for a space. Dots that lead the eye count as a gap. */
export function toPhrases(line: Line): Line[] {
  const words = withoutLeaders(line.words);
  const gaps = words.slice(1).map((word, index) => word.left - (words[index]?.right ?? 0));
  const usual = median(gaps) / line.size;
  const isJustified =
    usual < MAX_JUSTIFIED_GAP && words.filter(({ text }) => /^\p{Ll}{2}/u.test(text)).length > 3;
  const minGap = Math.max(COLUMN_GAP, isJustified ? usual * 1.8 : 0);
  const runs = toRuns(words, (before, word, run) => {
    if (word.isField || before.isField || (word.isTurned && word.left === before.left)) return true;
    const gap = (word.left - before.right) / Math.max(word.size, before.size);
    if (run.length === 1 && before.text.length === 1 && BULLET.test(before.text)) return gap < 4;
    if (/^[$€£]$/.test(before.text)) return true;
    if (/^[$€£]$/.test(word.text) && isNumeric(before.text) && run.length > 1) return gap < 0.3;
    const isFixedWidth = FIXED_WIDTH_FONT.test(word.font);
    const areNumbers = /\d/.test(before.text) && isNumeric(before.text) && isNumeric(word.text);
    return gap < (areNumbers && !isFixedWidth && !isJustified ? NUMBER_GAP : minGap);
  });
  return runs.length === 1 && words === line.words ? [line] : runs.map(toLine);
}

function withoutLeaders(words: Word[]): Word[] {
  if (!words.some(({ text }) => text === '.' || LEADER.test(text))) return words;
  return toRuns(words, (a, b) => a.text === '.' && b.text === '.').flatMap((run) => {
    if (run.length > 4) return [];
    return run.flatMap((word) => {
      const text = word.text.replace(LEADER, '');
      if (text === word.text) return word;
      const right = Math.min(word.right, word.left + (text.length * word.size) / 2);
      return text ? { ...word, text, right } : [];
    });
  });
}
