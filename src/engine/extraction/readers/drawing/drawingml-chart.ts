import { escapeInline, markdownTable } from '../../../../sdk/text/markdown.js';
import { findChild, ownText, type XmlElement } from '../../../../sdk/text/xml-tree.js';
import { allText, findChildren, findDescendants } from '../office/elements.js';
import { formatNumber } from '../office/number-format.js';
import { joinBlocks, plainParagraph } from './paragraphs.js';
import { findPath, isOn } from './part.js';

/** A chart's titles, and the values that it has saved as a table. */
export function readChart(space: XmlElement): { markdown: string; hasValues: boolean } {
  const date1904 = findChild(space, 'date1904');
  const is1904 = date1904 !== undefined && isOn(date1904.attributes.val ?? '1');
  const tables = new Map<string, { categories: Points; names: string[]; columns: Points[] }>();
  for (const series of findDescendants(space, 'ser')) {
    const read = (name: string, other: string) =>
      readPoints(findChild(series, name) ?? findChild(series, other), is1904);
    const [categories, values] = [read('cat', 'xVal'), read('val', 'yVal')];
    if (values.size === 0) continue;
    // Each series of a scatter chart may have its own x values.
    const key = JSON.stringify([...categories]);
    const table = tables.get(key) ?? { categories, names: [], columns: [] };
    tables.set(key, table);
    table.names.push(escapeInline(readLabel(findChild(series, 'tx'))));
    table.columns.push(values);
  }
  const titles = findDescendants(space, 'title').map((title) => plainParagraph(readLabel(title)));
  const data = Array.from(tables.values(), ({ categories, names, columns }) => {
    const indexes = [...new Set(columns.flatMap((column) => [...column.keys()]))].sort(
      (a, b) => a - b,
    );
    const rows = indexes.map((index) =>
      [categories, ...columns].map((points) => points.get(index) ?? ''),
    );
    return markdownTable([['', ...names], ...rows]);
  });
  return { markdown: joinBlocks([...titles, ...data]), hasValues: data.length > 0 };
}

type Points = Map<number, string>;

function readLabel(label: XmlElement | undefined): string {
  const lines = findDescendants(label, 'p').map((line) =>
    findDescendants(line, 't').map(allText).join(''),
  );
  return [...lines, ...findDescendants(label, 'v').map(allText)].join(' ').trim();
}

function readPoints(source: XmlElement | undefined, is1904: boolean): Points {
  const numbers = findPath(source, 'numRef', 'numCache') ?? findChild(source, 'numLit');
  const pattern = ownText(findChild(numbers, 'formatCode'));
  const points: Points = new Map();
  // Categories of several levels list the innermost first.
  for (const point of findDescendants(source, 'pt')) {
    const value = allText(findChildren(point, 'v')[0]);
    const text = numbers
      ? formatNumber(value, point.attributes.formatCode ?? pattern, is1904)
      : value;
    const index = Number(point.attributes.idx);
    points.set(index, `${escapeInline(text)} ${points.get(index) ?? ''}`.trim());
  }
  return points;
}
