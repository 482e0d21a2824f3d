import type { GridCell } from '../office/table.js';
import { alignedTable } from './aligned-grid.js';
import { groupBy, last, share, toRuns } from './collections.js';
import {
  centerX,
  centerY,
  enclose,
  height,
  holdsCenter,
  overlapX,
  overlapY,
  width,
  type Box,
} from './geometry.js';
import { cellToMarkdown } from './inline-text.js';
import { toLine, toRows, type Word } from './lines.js';
import { isListMark, isNumeric, isYear, toPhrases } from './phrases.js';
import type { Table } from './table.js';

export interface Rules {
  level: Box[];
  upright: Box[];
}

interface Cell extends Box {
  words: Word[];
}

/** In points. Rules closer than this are one, or touch. */
const SNAP = 3;
/** More rules than this make a drawing. */
const MAX_RULES = 1500;
const MAX_CELLS = 20_000;

/** Joins the pieces in which files paint their lines. */
export function toRules(pieces: Box[]): Rules {
  const flip = ({ left, top, right, bottom }: Box) => ({
    left: top,
    top: left,
    right: bottom,
    bottom: right,
  });
  const level = joinLevel(pieces.filter((piece) => width(piece) >= height(piece)));
  const upright = joinLevel(pieces.filter((piece) => width(piece) < height(piece)).map(flip));
  if (level.length + upright.length > MAX_RULES) return { level: [], upright: [] };
  return { level, upright: upright.map(flip) };
}

/** The tables whose cells are drawn. */
export function findRuledTables(words: Word[], rules: Rules): Table[] {
  const tables: Table[] = [];
  let free = words;
  for (const frame of findFrames(rules)) {
    const box = enclose([...frame.level, ...frame.upright]);
    const table = toTable(
      free.filter((word) => holdsCenter(box, word)),
      frame,
      box,
    );
    if (!table) continue;
    tables.push(table);
    free = free.filter((word) => !holdsCenter(box, word));
  }
  return tables;
}

function joinLevel(pieces: Box[]): Box[] {
  const sorted = pieces.sort((a, b) => centerY(a) - centerY(b));
  return toRuns(sorted, (_, piece, run) => centerY(piece) - centerY(run[0]) < SNAP / 2)
    .flatMap((row) => {
      let reach = -Infinity;
      return toRuns(
        row.sort((a, b) => a.left - b.left),
        (before, piece) => {
          reach = Math.max(reach, before.right);
          return piece.left - reach < SNAP;
        },
      );
    })
    .map(enclose)
    .filter((rule) => width(rule) > SNAP * 2);
}

/** Groups of rules that touch, the smallest first, since a frame may surround a table. */
function findFrames({ level, upright }: Rules): Rules[] {
  let frames = upright.map((rule): Rules => ({ level: [], upright: [rule] }));
  for (const rule of level) {
    const touches = (other: Box) => overlapX(rule, other) > -SNAP && overlapY(rule, other) > -SNAP;
    const touched = new Set(frames.filter((frame) => frame.upright.some(touches)));
    if (touched.size === 0) continue;
    frames = frames.filter((frame) => !touched.has(frame));
    frames.push({
      level: [rule, ...[...touched].flatMap((frame) => frame.level)],
      upright: [...touched].flatMap((frame) => frame.upright),
    });
  }
  return frames
    .filter((frame) => frame.level.length > 1)
    .sort((a, b) => height(enclose(a.upright)) - height(enclose(b.upright)));
}

function toTable(words: Word[], frame: Rules, box: Box): Table | undefined {
  const xs = toEdges([box.left, box.right, ...frame.upright.map(centerX)]);
  const ys = toEdges([box.top, box.bottom, ...frame.level.map(centerY)]);
  if (words.length < 4 || xs.length < 3 || ys.length < 3 || xs.length * ys.length > MAX_CELLS)
    return;
  const drawn = toCells(xs, ys, frame, words);
  const all = [...new Set(drawn.flat())];
  const filled = all.filter((cell) => cell.words.length > 0);
  // The grid of a chart is mostly empty.
  if (filled.length < 4 || filled.length < all.length * 0.25) return undefined;
  const largest = Math.max(...filled.map((cell) => cell.words.length));
  if (largest > words.length * 0.7) return undefined;
  if (holdsColumns(filled)) return alignedTable(words, frame.level);

  const rows = drawn.filter((row) => row.some((cell) => cell.words.length > 0)).flatMap(splitRow);
  const startsCell = (row: Cell[], column: number) => {
    return row[column] !== row[column - 1] && Boolean(row[column]?.words.length);
  };
  const columns = [...xs.keys()].filter((column) => rows.some((row) => startsCell(row, column)));
  if (rows.length < 2 || columns.length < 2) return undefined;
  const texts = new Map<Cell, GridCell>();
  for (const cell of new Set(rows.flat())) texts.set(cell, { text: cellToMarkdown(cell.words) });
  const grid = rows.map((row) => columns.map((column) => row[column] && texts.get(row[column])));
  return { ...box, grid, headerRows: 0, words };
}

function toEdges(positions: number[]): number[] {
  const sorted = positions.sort((a, b) => a - b);
  return toRuns(sorted, (a, b) => b - a < SNAP * 1.5).map((run) => (run[0] + last(run)) / 2);
}

/** A merged cell is one object in each slot that it covers. */
function toCells(xs: number[], ys: number[], { level, upright }: Rules, words: Word[]): Cell[][] {
  const rows: Cell[][] = [];
  for (const [row, bottom] of ys.slice(1).entries()) {
    const top = ys[row] ?? bottom;
    const middle = (top + bottom) / 2;
    const walls = upright.filter((rule) => rule.top < middle && rule.bottom > middle);
    const roofs = level.filter((rule) => Math.abs(centerY(rule) - top) < SNAP * 1.5);
    const inRow = words.filter((word) => centerY(word) >= top && centerY(word) < bottom);
    const spans = toRuns(xs.slice(1).keys(), (_, column) => {
      return !walls.some((rule) => Math.abs(centerX(rule) - (xs[column] ?? 0)) < SNAP * 1.5);
    }).flatMap((span) => splitSpan(span, xs, inRow));
    const cells = spans.flatMap((span) => {
      const [first = 0] = span;
      const box = { left: xs[first] ?? 0, top, right: xs[first + span.length] ?? 0, bottom };
      const own = inRow.filter((word) => centerX(word) >= box.left && centerX(word) < box.right);
      const above = rows.at(-1)?.[first];
      const isOpen = !roofs.some((rule) => overlapX(rule, box) > width(box) / 2);
      const isMerged = isOpen && above?.left === box.left && above.right === box.right;
      const cell = isMerged && !startsAnew(above.words, own) ? above : { ...box, words: [] };
      cell.bottom = bottom;
      cell.words = [...cell.words, ...own];
      return span.map(() => cell);
    });
    rows.push(cells);
  }
  return rows;
}

/** Where the rules between columns stop short, text that keeps to the columns is still in cells. */
function splitSpan(span: number[], xs: number[], words: Word[]): number[][] {
  if (span.length === 1) return [span];
  const [first = 0] = span;
  const inside = words.filter((word) => {
    return centerX(word) > (xs[first] ?? 0) && centerX(word) < (xs[first + span.length] ?? 0);
  });
  const phrases = toRows(inside).map(toLine).map(toPhrases);
  if (!phrases.some((row) => row.length > 1)) return [span];
  return toRuns(span, (_, column) => {
    const x = xs[column] ?? 0;
    return phrases.flat().some((phrase) => phrase.left < x - 1 && phrase.right > x + 1);
  });
}

/** A column with no rules of its own, beside ruled ones, still has a value in each row. */
function startsAnew(above: Word[], below: Word[]): boolean {
  const [first] = below;
  if (!first || above.length === 0) return false;
  return !/^[\p{Ll}(]/u.test(first.text) && first.top - enclose(above).bottom > first.size * 0.35;
}

/** Whether the drawn cells hold columns of numbers that no rule divides. */
function holdsColumns(cells: Cell[]): boolean {
  const lines = cells.flatMap((cell) => toRows(cell.words).map(toLine));
  const divided = share(lines, (line) => {
    const [first, ...rest] = toPhrases(line);
    return (
      !isListMark(first?.text ?? '') && rest.some(({ text }) => /\d/.test(text) && isNumeric(text))
    );
  });
  return divided > 0.2;
}

/** Many tables rule their columns but not their rows. Numbers in a stack show where that is so. */
function splitRow(row: Cell[], index: number): Cell[][] {
  const cells = [...new Set(row)];
  const top = Math.max(...cells.map((cell) => cell.top));
  const bottom = Math.min(...cells.map((cell) => cell.bottom));
  const spanning = new Set<Cell | undefined>(
    cells.filter((cell) => cell.top < top || cell.bottom > bottom),
  );
  const owners = new Map(
    cells
      .filter((cell) => !spanning.has(cell))
      .flatMap((cell) => cell.words.map((word) => [word, cell] as const)),
  );
  const lines = toRows([...owners.keys()]).map((words) => {
    const parts = groupBy(words, (word) => owners.get(word));
    const texts = cells.map((cell) => toLine(parts.get(cell) ?? []).text);
    return { words, label: texts[0] ?? '', hasNumber: texts.slice(1).some(isNumeric), texts };
  });
  const full = lines.filter(({ label, hasNumber }) => label && hasNumber);
  const numeric = lines.filter(
    ({ texts }) => texts.filter((text) => /^[^(]*\d/.test(text) && isNumeric(text)).length > 1,
  );
  // A header often has a year or a unit on a second line.
  const isStacked = Math.max(full.length, numeric.length) >= (index === 0 ? 3 : 2);
  const hasTypedHeader =
    index === 0 &&
    lines[0]?.label === '' &&
    numeric.some((line) => line.label && !line.texts.some(isYear));
  if (!isStacked && !hasTypedHeader) return [row];
  // A value that is centred between two rows belongs to both.
  const [upper, middle, lower] = lines;
  if (
    lines.length === 3 &&
    upper &&
    middle &&
    lower &&
    !full.includes(upper) &&
    !full.includes(lower)
  ) {
    for (const cell of cells)
      if (cell.words.every((word) => middle.words.includes(word))) spanning.add(cell);
  }
  return toRuns(lines, (above, line, run) => {
    if (line.words.every((word) => spanning.has(owners.get(word)))) return true;
    if (line.hasNumber && run.some(({ hasNumber }) => hasNumber)) return false;
    if (overlapY(enclose(above.words), enclose(line.words)) > 2) return true;
    return !line.label || /^[\p{Ll}(]/u.test(line.label);
  }).map((run) => {
    const parts = groupBy(
      run.flatMap(({ words }) => words),
      (word) => owners.get(word),
    );
    const split = new Map(
      cells
        .filter((cell) => !spanning.has(cell))
        .map((cell) => [cell, { ...cell, words: parts.get(cell) ?? [] }]),
    );
    return row.map((cell) => split.get(cell) ?? cell);
  });
}
