export interface HeaderCell {
  text: string;
  isNumber: boolean;
  isBold?: boolean;
}

/** A merged cell is one object that stands in each slot that it covers. */
type Slots = readonly (HeaderCell | undefined)[];

export interface Header {
  /** The lines above the column names. */
  titles: string[];
  names: string[];
  /** How many rows the titles and the names take. */
  rowCount: number;
}

const MAX_TITLE_ROWS = 12;
const MAX_HEADER_ROWS = 4;
const MAX_NAME_CHARS = 120;
/** Such as "(kg)", "%" or "€m". */
const UNIT = /^(?:\(.+\)|\\?\[.+\]|%|\p{Sc}\S{0,4})$/u;
/** How many of a table's first rows `findHeader` looks at. */
export const HEADER_SAMPLE_ROWS = 40;

/** Finds the column names among the first rows of a table, where nothing marks them. */
export function findHeader(rows: readonly Slots[], width: number): Header {
  const start = findFirstHeaderRow(rows);
  let end = start + 1;
  while (end - start < MAX_HEADER_ROWS && isSubheader(rows[end - 1], rows[end], rows[end + 1]))
    end++;
  const levels = rows
    .slice(start, end)
    .map((row, at) => spreadGroups(row, rows[start + at + 1], start + at + 1 < end));
  const names = Array.from({ length: width }, (_, column) =>
    joinTexts(levels.map((row) => row[column])),
  );
  return { titles: [...new Set(rows.slice(0, start).map(joinTexts))], names, rowCount: end };
}

/** Years are column names too. */
export function isLabel(cell: HeaderCell): boolean {
  return !cell.isNumber || /^(?:19|20|21)\d\d$/.test(cell.text);
}

function distinct(row: Slots = []): HeaderCell[] {
  return [...new Set(row)].filter((cell) => cell !== undefined);
}

function joinTexts(cells: Slots): string {
  return distinct(cells)
    .map((cell) => cell.text)
    .join(' ');
}

function findFirstHeaderRow(rows: readonly Slots[]): number {
  const counts = rows.map((row) => distinct(row).length);
  const widest = Math.max(...counts);
  for (const [index, row] of rows.slice(0, MAX_TITLE_ROWS + 1).entries()) {
    const count = counts[index] ?? 0;
    const [next, afterNext] = [rows[index + 1], rows[index + 2]];
    if (count === 1) {
      // A lone cell is a title, unless it names some of the columns below it.
      const isOverSome = !row[0] && row.filter(Boolean).length > 1;
      if (widest === 1 || (isOverSome && isSubheader(row, next, afterNext))) return index;
      continue;
    }
    if (count > widest / 2 || isSubheader(row, next, afterNext)) return index;
    // A short line such as "Date: | 1 May" is a title only where column names follow.
    const full = rows
      .slice(index + 1, MAX_TITLE_ROWS + 1)
      .find((later) => distinct(later).length > widest / 2);
    if (!full || !looksLikeNames(full)) return index;
  }
  return 0;
}

function looksLikeNames(row: Slots): boolean {
  const cells = distinct(row);
  return cells.every(isLabel) || cells.every((cell) => cell.isBold);
}

/** Whether `lower` goes on naming the columns, and is not the first row of values. */
function isSubheader(upper: Slots = [], lower: Slots = [], next?: Slots): boolean {
  const added = distinct(lower.filter((cell, column) => cell !== upper[column]));
  if (!next || added.length < 2) return false;
  if (added.some((cell) => cell.text.length > MAX_NAME_CHARS)) return false;
  const isBold = added.every((cell) => cell.isBold) && !distinct(next).every((cell) => cell.isBold);
  const sharesCell = lower.some((cell, column) => cell && cell === upper[column]);
  const isGrouped = splitsMergedCell(upper, lower);
  if (isGrouped && (isBold || sharesCell)) return true;
  if (!added.every(isLabel)) return false;

  const namesNumbers = next.some((cell, column) => cell && !isLabel(cell) && lower[column]);
  const repeats = countRepeats(added);
  if (isGrouped) return namesNumbers || repeats > 0 || !lower[0] || !upper[0];
  if (hasSpacedGroups(upper, lower)) return namesNumbers || repeats >= 2;
  const isGroupRepeated = countRepeats(distinct(upper)) > 0 && repeats > 0;
  const isUnits = added.every((cell) => UNIT.test(cell.text));
  return namesNumbers && (isBold || sharesCell || isGroupRepeated || isUnits);
}

function splitsMergedCell(upper: Slots, lower: Slots): boolean {
  return upper.some((cell, column) => {
    const isMerged = cell !== undefined && cell === upper[column + 1];
    return isMerged && distinct([lower[column], lower[column + 1]]).length === 2;
  });
}

/** Whether `upper` leaves gaps after its names, as groups do where nothing is merged. */
function hasSpacedGroups(upper: Slots, lower: Slots): boolean {
  const gaps = lower.filter((cell, column) => cell && !upper[column] && column > 0).length;
  const groups = distinct(upper.slice(1));
  return gaps >= 2 && groups.length > (upper[0] ? 1 : 0) && groups.every(isLabel);
}

function countRepeats(cells: HeaderCell[]): number {
  return cells.length - new Set(cells.map((cell) => cell.text)).size;
}

/** Where nothing is merged, a group's name stands only above the first of its columns. */
function spreadGroups(row: Slots, below: Slots = [], isGroupRow: boolean): Slots {
  const isMerged = row.some((cell, column) => cell && cell === row[column + 1]);
  if (!isGroupRow || isMerged) return row;
  let group: HeaderCell | undefined;
  return Array.from({ length: Math.max(row.length, below.length) }, (_, column) => {
    if (column > 0 && row[column]) group = below[column] && row[column];
    return row[column] ?? (below[column] && group);
  });
}

/** For text that holds a number or a date, so that it is not taken for a column's name. */
export function looksLikeNumber(text: string): boolean {
  return /^[-+(]?\p{Sc}?\d[\d.,:/ -]*[%)\p{Sc}]?$/u.test(text);
}
