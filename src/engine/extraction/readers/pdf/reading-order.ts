import { findColumns } from './aligned-grid.js';
import type { Block } from './blocks.js';
import { groupBy, share, toRuns } from './collections.js';
import { centerY, height, isLevel, overlapX, overlapY, width } from './geometry.js';
import { toLine, type Line } from './lines.js';
import { toPhrases } from './phrases.js';

/** Beyond this many lines or blocks, a page is a map or a chart and keeps the file's order. */
const MAX_ITEMS = 600;
/** In font sizes. */
const MIN_COLUMN_WIDTH = 9;

/** Joins the pieces of a line that the file gives apart, such as a label and its typed value. */
export function joinLinePieces(lines: Line[]): Line[] {
  if (lines.length > MAX_ITEMS) return lines;
  const joined: Line[] = [];
  for (const line of lines) {
    const index = joined.findIndex((other) => {
      if (!isLevel(other, line) || line.words[0]?.isTurned || other.words[0]?.isTurned)
        return false;
      const size = Math.min(line.size, other.size);
      const gap = -overlapX(other, line);
      const isValue = other.text.endsWith(':') && other.text.length < 30 && line.text.length < 40;
      if (gap > size * (isValue && line.left > other.left ? 15 : 0.5)) return false;
      if (Math.max(line.size, other.size) > size * 2) return false;
      return line.words.every((word) =>
        other.words.every((own) => overlapX(own, word) < size * 0.3),
      );
    });
    const other = joined[index];
    if (other) joined[index] = toLine([...other.words, ...line.words]);
    else joined.push(line);
  }
  return joined;
}

/** Some files give a page of several columns row by row. Each column is to be read on its own. */
export function untangleColumns(lines: Line[], isRightToLeft: boolean): Line[] {
  const rows = lines.map((line) => ({ line, phrases: toPhrases(line) }));
  const isDivided = ({ phrases }: { phrases: Line[] }) => {
    return (
      phrases.length > 1 &&
      phrases.every((phrase) => width(phrase) > phrase.size * MIN_COLUMN_WIDTH)
    );
  };
  return toRuns(rows, (_, row, run) => {
    if (!isDivided(run[0])) return false;
    return row.phrases.every(
      (phrase) => run[0].phrases.filter((other) => overlapX(other, phrase) > 0).length === 1,
    );
  }).flatMap((run) => {
    if (run.length < 3 || share(run, isDivided) < 0.5) return run.map(({ line }) => line);
    const columns = findColumns(run.map(({ phrases }) => phrases));
    const phrases = run.flatMap((row) => row.phrases);
    const byColumn = [
      ...groupBy(phrases, (phrase) => columns.findIndex((column) => overlapX(column, phrase) > 0)),
    ];
    byColumn.sort(([a], [b]) => (isRightToLeft ? b - a : a - b));
    return byColumn.flatMap(([, own]) =>
      own.map((phrase) => ({ ...phrase, order: run[0].line.order })),
    );
  });
}

/**
 * The file's own order is mostly right. It is changed only so that no block comes before one that
 * stands above it, or before the column beside it.
 */
export function sortBlocks(blocks: Block[], isRightToLeft: boolean): Block[] {
  const waiting = [...blocks].sort((a, b) => a.order - b.order);
  if (waiting.length > MAX_ITEMS) return waiting;
  const precedes = (a: Block, b: Block) => {
    if (isTurned(a) || isTurned(b)) return !isTurned(a);
    if (overlapX(a, b) > 0) return centerY(a) < b.top && a.bottom < centerY(b);
    const isBeside = overlapY(a, b) > Math.min(height(a), height(b)) / 2;
    return isBeside && a.left < b.left !== isRightToLeft;
  };
  const blockers = new Map(
    waiting.map((b) => [b, new Set(waiting.filter((a) => a !== b && precedes(a, b)))]),
  );
  const sorted: Block[] = [];
  while (waiting.length > 0) {
    const ready = waiting.findIndex((block) => blockers.get(block)?.size === 0);
    for (const block of waiting.splice(Math.max(ready, 0), 1)) {
      sorted.push(block);
      for (const others of blockers.values()) others.delete(block);
    }
  }
  return sorted;
}

function isTurned(block: Block): boolean {
  return block.kind === 'text' && block.isTurned;
}
