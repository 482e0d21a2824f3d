import type { GridRow } from '../office/table.js';
import { groupBy, median, share, toRuns } from './collections.js';
import { centerX, centerY, enclose, overlapX, width, type Box } from './geometry.js';
import { cellToMarkdown } from './inline-text.js';
import { toLine, toRows, type Line, type Word } from './lines.js';
import { isListMark, isNumeric, isYear, toPhrases } from './phrases.js';
import type { Table } from './table.js';

/** A phrase, with the first and last of the columns that it covers. */
interface Entry extends Line {
  first: number;
  last: number;
}

interface TextRow extends Box {
  entries: Entry[];
  /** The text in the first column. */
  label: string;
  hasNumber: boolean;
}

const MAX_HEADER_LINES = 7;
const MAX_COLUMNS = 100;
const MATH_FONT = /^CM(?:MI|SY|EX)|math/i;

/** Reads words as a table whose columns show only in how its text lines up. */
export function alignedTable(words: Word[], rules: Box[]): Table | undefined {
  const lines = toRows(words)
    .map((row) => toPhrases(toLine(row)))
    .filter((phrases) => phrases.length > 0);
  const columns = findColumns(lines);
  if (columns.length < 2) return undefined;
  const box = enclose(words);
  const rows = lines.map((phrases) => toTextRow(phrases, columns));
  if (!looksTabular(rows, columns)) return undefined;

  const near = rules.filter((rule) => overlapX(rule, box) > 0);
  const isRuled = (above: Box, below: Box) => {
    const between = near.filter(
      (rule) => centerY(rule) > centerY(above) && centerY(rule) < centerY(below),
    );
    return between.reduce((sum, rule) => sum + overlapX(rule, box), 0) > width(box) * 0.85;
  };
  const headerLines = countHeaderLines(rows, isRuled);
  const header = rows.slice(0, headerLines).flatMap((row, index) => {
    const entries = widenGroups(row, columns, near);
    return index < headerLines - 1 ? widenCentered(entries, columns) : entries;
  });
  const body = joinWrappedRows(rows.slice(headerLines), isRuled);
  const grid = [header, ...body].map((entries, index): GridRow => {
    return columns.map((_, column) => {
      const own = entries.filter(({ first, last }) => {
        return first === column || (index === 0 && first < column && last >= column);
      });
      return { text: cellToMarkdown(own.flatMap((entry) => entry.words)) };
    });
  });
  return grid.length < 2 ? undefined : { ...box, grid, headerRows: 1, words };
}

/** The fullest rows set the columns. A phrase that covers several of them changes none. */
export function findColumns(lines: Line[][]): Box[] {
  const columns: Box[] = [];
  const counts = groupBy(lines, (phrases) => phrases.length);
  const weigh = (phrases: Line[]) =>
    phrases.length - (counts.get(phrases.length)?.length === 1 ? 1.5 : 0);
  const fullestFirst = lines
    .filter((phrases) => phrases.length > 1)
    .sort((a, b) => weigh(b) - weigh(a));
  for (const phrases of fullestFirst) {
    if (columns.length > MAX_COLUMNS) return [];
    for (const phrase of phrases) {
      const [column, ...others] = columns.filter((other) => overlapX(other, phrase) > 0);
      if (!column) columns.push(enclose([phrase]));
      else if (others.length === 0) {
        const isShared = phrases.some((other) => other !== phrase && overlapX(other, column) > 0);
        if (!isShared) Object.assign(column, enclose([column, phrase]));
      }
    }
  }
  // A heading on the left and its numbers on the right are one column if no row uses both.
  const fills = (phrases: Line[], column: Box) =>
    phrases.find((phrase) => overlapX(phrase, column) > 0);
  const isSparse = (column: Box) =>
    lines.filter((phrases) => fills(phrases, column)).length <= Math.max(1, lines.length / 4);
  return toRuns(
    columns.sort((a, b) => a.left - b.left),
    (before, column, run) => {
      if (!isSparse(before) && !isSparse(column)) return false;
      return !lines.some((phrases) => {
        const left = fills(phrases, enclose(run));
        const right = fills(phrases, column);
        return left && right && left !== right;
      });
    },
  ).map(enclose);
}

function toTextRow(phrases: Line[], columns: Box[]): TextRow {
  const entries = phrases
    .flatMap((phrase) => splitAtColumns(phrase, columns))
    .map((phrase): Entry => {
      const overlaps = columns.map((column) => overlapX(column, phrase));
      const covered = [...overlaps.keys()].filter((index) => (overlaps[index] ?? 0) > 0);
      const first = covered[0] ?? overlaps.indexOf(Math.max(...overlaps));
      return { ...phrase, first, last: covered.at(-1) ?? first };
    });
  return {
    ...enclose(phrases),
    entries,
    label: entries[0]?.first === 0 ? entries[0].text : '',
    hasNumber: entries.some(({ first, text }) => first > 0 && isNumeric(text)),
  };
}

/** Cells can stand so close that only the columns of other rows tell them apart. */
function splitAtColumns(phrase: Line, columns: Box[]): Line[] {
  const toColumn = (word: Word) => columns.findIndex((column) => overlapX(column, word) > 0);
  const parts = toRuns(phrase.words, (before, word) => {
    const areNumbers = isNumeric(before.text) && isNumeric(word.text);
    if (word.left - before.right < word.size * (areNumbers ? 0.2 : 0.4)) return true;
    return toColumn(before) < 0 || toColumn(word) <= toColumn(before);
  });
  return parts.length === 1 ? [phrase] : parts.map(toLine);
}

/** Lists, formulas, columns of prose and the labels of a figure line up too. */
function looksTabular(rows: TextRow[], columns: Box[]): boolean {
  const full = rows.filter(({ entries }) => new Set(entries.map(({ first }) => first)).size > 1);
  const entries = full.flatMap((row) => row.entries);
  if (full.length < (columns.length > 2 ? 2 : 3)) return false;
  const words = entries.flatMap((entry) => entry.words);
  const isFormula = share(words, ({ font }) => MATH_FONT.test(font)) > 0.25;
  if (isFormula && share(entries, ({ text }) => isNumeric(text)) < 0.4) return false;
  if (columns.length === 2 && share(full, ({ label }) => isListMark(label)) > 0.6) return false;
  if (share(entries, ({ first, last }) => last > first) > 0.3) return false;
  const minFill = full.length === 2 && !full.some(({ hasNumber }) => hasNumber) ? 0.8 : 0.45;
  if (entries.length < full.length * columns.length * minFill) return false;
  const isFootnote = ({ label, hasNumber }: TextRow) => label.length < 3 && !hasNumber;
  if (columns.length === 2 && share(full, isFootnote) > 0.7) return false;
  return share(entries, ({ text }) => text.length > 24 && /^\p{Ll}/u.test(text)) < 0.4;
}

function countHeaderLines(rows: TextRow[], isRuled: (above: Box, below: Box) => boolean): number {
  const firstData = rows.findIndex(({ label, entries }, index) => {
    const values = entries.filter(({ first }) => first > 0);
    return (
      index > 0 &&
      label &&
      share(values, (entry) => isNumeric(entry.text) && !isYear(entry.text)) >= 0.5
    );
  });
  const limit = Math.min(firstData < 0 ? rows.length - 1 : firstData, MAX_HEADER_LINES);
  const belowRule = rows.findIndex((row, index) => {
    const above = rows[index - 1];
    return (
      above &&
      index <= limit &&
      isRuled(above, row) &&
      rows.slice(0, index).some(({ entries }) => entries.length > 1)
    );
  });
  if (belowRule > 0) return belowRule;
  if (firstData < 0 || firstData > MAX_HEADER_LINES || (rows[0]?.label && rows[0].hasNumber))
    return 1;
  // A label on its own, just above the first numbers, names a group of rows.
  let count = firstData;
  while (count > 1 && rows[count - 1]?.label && rows[count - 1]?.entries.length === 1) count--;
  return count;
}

/** A heading over several columns covers all that the rule beneath it does. */
function widenGroups({ entries }: TextRow, columns: Box[], rules: Box[]): Entry[] {
  return entries.map((entry) => {
    const rule = rules.find((other) => {
      const drop = other.top - centerY(entry);
      return drop > 0 && drop < entry.size * 1.5 && overlapX(other, entry) > 0;
    });
    if (!rule || entries.some((other) => other !== entry && overlapX(rule, other) > 0))
      return entry;
    const covered = [...columns.entries()]
      .filter(([, column]) => centerX(column) > rule.left && centerX(column) < rule.right)
      .map(([index]) => index);
    const [first] = covered;
    return first ? { ...entry, first, last: covered.at(-1) ?? first } : entry;
  });
}

/** Headings that share the last columns evenly, each centred on its part, cover those parts. */
function widenCentered(entries: Entry[], columns: Box[]): Entry[] {
  if (entries.length < 2) return entries;
  for (let span = Math.floor((columns.length - 1) / entries.length); span > 1; span--) {
    const start = columns.length - span * entries.length;
    const widened = entries.map((entry, index) => {
      return { ...entry, first: start + index * span, last: start + (index + 1) * span - 1 };
    });
    const isCentered = (entry: Entry) => {
      const part = enclose(columns.slice(entry.first, entry.last + 1));
      return Math.abs(centerX(part) - centerX(entry)) < width(part) / span / 3;
    };
    if (widened.every(isCentered)) return widened;
  }
  return entries;
}

function toNumberColumns({ entries }: TextRow): number[] {
  return entries
    .filter(({ first, text }) => first > 0 && isNumeric(text))
    .map(({ first }) => first);
}

function joinWrappedRows(rows: TextRow[], isRuled: (above: Box, below: Box) => boolean): Entry[][] {
  const pairs = rows.slice(1).map((row, index) => [rows[index] ?? row, row] as const);
  const ruled = pairs.filter((pair) => isRuled(...pair)).length;
  const hasRowRules = ruled >= 2 && ruled >= pairs.length / 4;
  const usualGap = median(pairs.map(([above, row]) => row.top - above.bottom));
  return toRuns(rows, (above, row, run) => {
    if (isRuled(above, row)) return false;
    const gap = row.top - above.bottom;
    const size = row.entries[0]?.size ?? 0;
    const numbered = new Set(run.flatMap(toNumberColumns));
    if (toNumberColumns(row).some((column) => numbered.has(column))) return false;
    if (gap < -size * 0.2) return true;
    if (numbered.size > 0 && row.hasNumber) return false;
    if (hasRowRules) return true;
    if (gap > size * 0.8) return false;
    if (!row.label) return true;
    const startsInLowerCase = /^[\p{Ll}(]/u.test(row.label);
    if (row.hasNumber)
      return startsInLowerCase && above.entries.length === 1 && !above.label.endsWith(':');
    return startsInLowerCase
      ? share(row.entries, ({ text }) => /^\p{Lu}/u.test(text)) < 0.5
      : gap < usualGap - size * 0.2;
  }).map((run) => run.flatMap(({ entries }) => entries));
}
