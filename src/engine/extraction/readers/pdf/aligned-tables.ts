import { alignedTable } from './aligned-grid.js';
import { last, type Run } from './collections.js';
import { centerY, enclose, overlapX, width, type Box } from './geometry.js';
import { toLine, toRows, type Line } from './lines.js';
import { CAPTION, isListMark, toPhrases } from './phrases.js';
import type { Table } from './table.js';

interface Row extends Line {
  phrases: Line[];
}

/** In font sizes. */
const MIN_PROSE_WIDTH = 13;
const MAX_ROW_GAP = 2.2;
const MAX_LINES_BETWEEN_ROWS = 5;
/** A page with more lines than this is a map. */
const MAX_LINES = 5000;

/** Finds the tables that have no drawn cells: runs of rows with wide gaps in the same places. */
export function findAlignedTables(lines: Line[], rules: Box[]): Table[] {
  if (lines.length > MAX_LINES) return [];
  const upright = lines.filter(({ words }) => !words.some((word) => word.isTurned));
  const prose = findProse(upright);
  const divided = toRows(upright.filter((line) => !prose.has(line)))
    .map(toRow)
    .filter(({ phrases, text }) => {
      if (phrases.length < 2 || CAPTION.test(text)) return false;
      const mark = phrases[0]?.text ?? '';
      const isItem = isListMark(mark) || (/^\D$/.test(mark) && text.length > 50);
      return phrases.length > 2 || !isItem || /^\d+\.\d/.test(text);
    });

  const groups: Run<Row>[] = [];
  for (const row of divided) {
    const group = groups.at(-1);
    if (group && continuesTable(group, row, upright)) group.push(row);
    else groups.push([row]);
  }
  const taken = new Set<Line>();
  return groups.flatMap((group) => {
    if (group.length < 2) return [];
    const own = collectLines(
      group,
      upright.filter((line) => !taken.has(line)),
    );
    const table = alignedTable(
      own.flatMap(({ words }) => words),
      rules,
    );
    if (table) for (const line of own) taken.add(line);
    return table ?? [];
  });
}

function toRow(lines: Line[]): Row {
  const [only] = lines;
  const line = only && lines.length === 1 ? only : toLine(lines.flatMap(({ words }) => words));
  return { ...line, phrases: toPhrases(line) };
}

/** The lines of paragraphs, which must not pair up with what stands in the page's other column. */
function findProse(lines: Line[]): Set<Line> {
  const isLong = lines.map(
    (line) => width(line) > line.size * MIN_PROSE_WIDTH && toPhrases(line).length === 1,
  );
  const prose = new Set<Line>();
  for (const [index, line] of lines.entries()) {
    const above = lines[index - 1];
    if (!above || !isLong[index - 1] || overlapX(above, line) <= 0) continue;
    if (line.top < above.top || line.top - above.bottom > line.size) continue;
    if (isLong[index] || (prose.has(above) && toPhrases(line).length === 1))
      prose.add(above).add(line);
  }
  // A justified line can have gaps as wide as a table's, but it keeps to its paragraph's edges.
  const isFlush = (line: Line, other: Line | undefined) => {
    if (!other || !prose.has(other)) return false;
    return Math.abs(line.left - other.left) + Math.abs(line.right - other.right) < 3;
  };
  const flush = lines.filter((line, index) => {
    const isWordy = line.words.length > 3 && !line.words.some(({ text }) => /\d/.test(text));
    return isWordy && (isFlush(line, lines[index + 1]) || isFlush(line, lines[index - 1]));
  });
  for (const line of flush) prose.add(line);
  return prose;
}

function continuesTable(group: Run<Row>, row: Row, lines: Line[]): boolean {
  const above = last(group);
  if (overlapX(enclose(group), row) <= 0) return false;
  const span = enclose([...group, row]);
  const between = toRows(
    lines.filter(
      (line) => centerY(line) > above.bottom && centerY(line) < row.top && overlapX(line, span) > 0,
    ),
  ).map(toRow);
  if (between.length > MAX_LINES_BETWEEN_ROWS) return false;
  const crossesColumns = (phrase: Line) => {
    const covers = ({ phrases }: Row) =>
      phrases.filter((other) => overlapX(other, phrase) > 0).length > 1;
    return width(phrase) > width(span) * 0.6 && (covers(above) || covers(row));
  };
  if (between.some(({ text, phrases }) => CAPTION.test(text) || phrases.some(crossesColumns)))
    return false;
  const steps = [above, ...between, row];
  return steps
    .slice(1)
    .every((step, index) => step.top - (steps[index]?.bottom ?? 0) < row.size * MAX_ROW_GAP);
}

/** Adds the headings above the first divided row, and the wrapped text below the last. */
function collectLines(group: Run<Row>, lines: Line[]): Line[] {
  const box = enclose(group);
  const { size } = group[0];
  const beside = lines.filter((line) => overlapX(line, box) > width(line) / 2);
  const secondColumn = Math.min(...group.map(({ phrases }) => phrases[1]?.left ?? Infinity));
  const firstColumnEnd = Math.min(...group.map(({ phrases }) => phrases[0]?.right ?? Infinity));

  for (const row of toRows(beside.filter((line) => centerY(line) < box.top))
    .reverse()
    .slice(0, 3)
    .map(toRow)) {
    const isHeading =
      row.left > Math.max(firstColumnEnd, secondColumn - size * 3) && row.size < size * 1.15;
    if (!isHeading || box.top - row.bottom > size * 1.2 || CAPTION.test(row.text)) break;
    box.top = row.top;
  }
  for (const row of toRows(beside.filter((line) => centerY(line) > box.bottom)).map(toRow)) {
    const isWrapped =
      row.left >= secondColumn - size || (row.right < secondColumn && /^\p{Ll}/u.test(row.text));
    if (!isWrapped || row.top - box.bottom > size * 0.5 || row.size !== last(group).size) break;
    box.bottom = row.bottom;
  }
  return beside.filter((line) => centerY(line) > box.top && centerY(line) < box.bottom);
}
