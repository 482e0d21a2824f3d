import type { GridRow } from '../office/table.js';
import { commonest, share, toRuns, type Run } from './collections.js';
import { centerX, enclose, overlapX, width, type Box } from './geometry.js';
import { joinBrokenLines } from './hyphens.js';
import { lineToMarkdown } from './inline-text.js';
import { toLine, type Line } from './lines.js';
import { BULLET, FIXED_WIDTH_FONT, isListMark, toPhrases } from './phrases.js';
import { hasRightToLeft, isMostlyRightToLeft } from './right-to-left.js';
import type { Table } from './table.js';

export interface TextBlock extends Box {
  kind: 'text';
  /** Inline Markdown. */
  text: string;
  /** The text as it is laid out, if its font is of fixed width. */
  code?: string;
  /** The parts of a block of one line that wide gaps divide. */
  phrases: string[];
  lineCount: number;
  size: number;
  font: string;
  isBold: boolean;
  isTurned: boolean;
  order: number;
}

export interface TableBlock extends Box {
  kind: 'table';
  grid: GridRow[];
  headerRows: number;
  /** Its words, in no order. */
  text: string;
  size: number;
  order: number;
}

export type Block = TextBlock | TableBlock;

/** In font sizes. Shorter typed lines are those of a receipt or a listing. */
const MIN_TYPED_PROSE_WIDTH = 30;

export function toTableBlock({ words, ...table }: Table): TableBlock {
  // Right-to-left tables have their first column on the right.
  const grid = isMostlyRightToLeft(words)
    ? table.grid.map((row) => [...row].reverse())
    : table.grid;
  const { text, size, order } = toLine(words);
  return { ...table, kind: 'table', grid, text, size, order };
}

/** Groups lines into paragraphs, headings and list items. */
export function toTextBlocks(lines: Line[]): TextBlock[] {
  const spacing = findLineSpacing(lines);
  return toRuns(lines, (above, line, run) => continuesBlock(above, line, run, spacing)).map(
    toTextBlock,
  );
}

/** The usual gap between the lines of a paragraph, in font sizes. */
function findLineSpacing(lines: Line[]): number {
  const steps = lines.slice(1).flatMap((line, index) => {
    const gap = (line.top - (lines[index]?.bottom ?? 0)) / line.size;
    return gap > -0.3 && gap < 1.5 && (/^\p{Ll}/u.test(line.text) || hasRightToLeft(line.text))
      ? { text: line.text, gap }
      : [];
  });
  return commonest(steps, ({ gap }) => Math.round(gap * 10) / 10) ?? 0.35;
}

function continuesBlock(above: Line, line: Line, run: Run<Line>, spacing: number): boolean {
  const gap = (line.top - above.bottom) / line.size;
  const isMidSentence = /^\p{Ll}{2}/u.test(line.text) && !/[.:!?]$/.test(above.text);
  if (gap < -0.6 || gap > Math.max(spacing + 0.3, isMidSentence ? 1 : 0.45)) return false;
  if (Math.abs(above.size - line.size) > line.size * 0.08) return false;
  if (isCode(above) && isCode(line)) return true;
  if (overlapX(above, line) <= 0 || BULLET.test(line.text)) return false;
  if (isMidSentence) return true;
  if (isBold(above) !== isBold(line) && (isBold(line) ? endsSentence(above) : run.every(isBold)))
    return false;
  const startsItem = isListMark(line.words[0]?.text ?? '');
  if (startsItem && (endsSentence(above) || isListMark(run[0].words[0]?.text ?? ''))) return false;
  const isIndented =
    line.left - above.left > line.size * 0.7 && Math.abs(centerX(line) - centerX(above)) > 2;
  const isItem = BULLET.test(run[0].text) || isListMark(run[0].words[0]?.text ?? '');
  if (isIndented && endsSentence(above) && !isItem) return false;
  // A heading may have a font of its own and no space around it.
  if (toFont([above]) === toFont([line])) return true;
  if (run.length === 1) return width(above) > width(line) * 0.8;
  return !endsSentence(above) || endsSentence(line) || width(line) > width(enclose(run)) * 0.7;
}

function toTextBlock(lines: Run<Line>): TextBlock {
  const box = enclose(lines);
  const words = lines.flatMap((line) => line.words);
  const isRightToLeft = isMostlyRightToLeft(words);
  const paragraphs = toRuns(lines, (above, line) => {
    // A line was broken on purpose if the next word would have fitted on it.
    const room = isRightToLeft ? above.left - box.left : box.right - above.right;
    const next = line.words.at(isRightToLeft ? -1 : 0);
    if (above.words.at(-1)?.isField) return false;
    if (/^\p{Ll}/u.test(line.text) || /\S[-–]$/.test(above.text)) return true;
    if (isCode(above) && width(above) < above.size * MIN_TYPED_PROSE_WIDTH) return false;
    return !next || room < width(next) + line.size * 2;
  });
  const text = paragraphs
    .map((run) =>
      run.map((line) => lineToMarkdown(line, isRightToLeft)).reduce(joinBrokenLines, ''),
    )
    .join('\n');
  return {
    ...box,
    kind: 'text',
    text,
    code: lines.every(isCode) ? lines.map((line) => toCodeLine(line, box)).join('\n') : undefined,
    phrases:
      lines.length === 1
        ? toPhrases(lines[0]).map((phrase) => lineToMarkdown(phrase, isRightToLeft))
        : [text],
    lineCount: lines.length,
    size: lines[0].size,
    font: toFont(lines),
    isBold: lines.every(isBold),
    isTurned: words.some((word) => word.isTurned),
    order: lines[0].order,
  };
}

function toCodeLine(line: Line, block: Box): string {
  const indent = Math.round((line.left - block.left) / (line.size * 0.6));
  return ' '.repeat(Math.min(indent, 80)) + line.text;
}

function toFont(lines: Line[]): string {
  return (
    commonest(
      lines.flatMap((line) => line.words),
      (word) => word.font,
    ) ?? ''
  );
}

function isCode({ words }: Line): boolean {
  return words.every(({ font }) => FIXED_WIDTH_FONT.test(font));
}

function isBold({ words }: Line): boolean {
  return (
    share(
      words.filter(({ text }) => /\p{L}/u.test(text)),
      (word) => word.isBold,
    ) > 0.85
  );
}

function endsSentence({ text }: Line): boolean {
  return /[.:;!?。]["”)]?$/.test(text);
}
