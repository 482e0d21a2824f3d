import { posix } from 'node:path';
import { mathmlToLatex } from '../../../../sdk/text/mathml.js';
import { childElements, findChild, type XmlElement } from '../../../../sdk/text/xml-tree.js';
import { allText, attribute, findChildren, findDescendants } from '../office/elements.js';
import { gridToMarkdown, type GridCell } from '../office/table.js';
import { groupBoxes, type Box } from './boxes.js';
import type { OdfPackage } from './odf-package.js';
import { readParagraphs } from './odf-text.js';
import {
  joinBlocks,
  paragraphsToLines,
  paragraphsToMarkdown,
  plainParagraph,
} from './paragraphs.js';
import { findPath } from './part.js';
import { toOneLine } from './rich-text.js';

const SHAPE =
  /^(frame|custom-shape|rect|ellipse|circle|line|polyline|polygon|regular-polygon|path|connector|caption|measure)$/;
const MM_PER_UNIT: Record<string, number> = {
  cm: 10,
  mm: 1,
  in: 25.4,
  pt: 25.4 / 72,
  pc: 25.4 / 6,
  px: 25.4 / 96,
};
const ROLES = new Map<string | undefined, Box['role']>([
  ['title', 'title'],
  ['header', 'footer'],
  ['footer', 'footer'],
  ['date-time', 'footer'],
]);
/** A slide has no room for a cell that is repeated or merged more often. */
const MAX_SPAN = 100;

/** The shapes among the children of `parent`. `place` names the slide or sheet in a warning. */
export function readOdfShapes(
  parent: XmlElement | undefined,
  file: OdfPackage,
  place: string,
): Box[] {
  return childElements(parent).flatMap((shape): Box | Box[] => {
    if (shape.name === 'a') return readOdfShapes(shape, file, place);
    if (shape.name === 'g') return groupBoxes(readOdfShapes(shape, file, place), {});
    const kind = attribute(shape, 'class');
    if (!SHAPE.test(shape.name) || kind === 'page-number') return [];
    if (attribute(shape, 'display') === 'none' || attribute(shape, 'placeholder') === 'true')
      return [];

    const role = ROLES.get(kind);
    const holders = [shape, findChild(shape, 'text-box'), findChild(shape, 'image')];
    const paragraphs = holders.flatMap((holder) => readParagraphs(holder, file));
    const text =
      role === 'title'
        ? toOneLine(paragraphsToLines(paragraphs))
        : paragraphsToMarkdown(paragraphs);
    const content = file.omissions.attempt(place, () => readContent(shape, file, place));
    return { ...findPlace(shape), role, markdown: joinBlocks([text, content]) };
  });
}

function findPlace(shape: XmlElement): Omit<Box, 'markdown'> {
  // A turned shape has its place in a transformation.
  const [, x, y] =
    /translate ?\(([^\s,]+)[\s,]+([^)]+)\)/.exec(attribute(shape, 'transform') ?? '') ?? [];
  const measure = (name: string, fallback?: string) => {
    const [, amount, unit = ''] =
      /^(-?[\d.]+)(\w+)$/.exec(attribute(shape, name) ?? fallback ?? '') ?? [];
    return amount === undefined ? undefined : Number(amount) * (MM_PER_UNIT[unit] ?? 1);
  };
  return {
    top: measure('y', y) ?? measure('y1'),
    left: measure('x', x) ?? measure('x1'),
    height: measure('height'),
  };
}

function readContent(frame: XmlElement, file: OdfPackage, place: string): string {
  const table = findChild(frame, 'table');
  if (table) return readTable(table, file);
  const object = findChild(frame, 'object') ?? findChild(frame, 'object-ole');
  if (!object) {
    const description =
      findChild(frame, 'image') && (findChild(frame, 'desc') ?? findChild(frame, 'title'));
    return plainParagraph(allText(description));
  }
  // A formula or a chart is a document of its own, in a folder of the package.
  const folder = posix.normalize(attribute(object, 'href') ?? '');
  const root =
    folder === '.' ? childElements(object)[0] : file.zip.xml(posix.join(folder, 'content.xml'));
  if (root?.name === 'math') return `$${mathmlToLatex(root)}$`;
  const chart = findPath(root, 'body', 'chart', 'chart');
  if (!chart) file.omissions.add('object', place);
  const titles = findDescendants(chart, 'title').map((title) => plainParagraph(allText(title)));
  return joinBlocks([
    ...titles,
    ...findChildren(chart, 'table').map((values) => readTable(values, file)),
  ]);
}

function readTable(table: XmlElement, file: OdfPackage): string {
  const rows = findDescendants(table, 'table-row');
  const grid = rows.map((): (GridCell | undefined)[] => []);
  for (const [index, row] of rows.entries()) {
    let column = 0;
    for (const element of childElements(row)) {
      const count = (name: string) =>
        Math.min(Number(attribute(element, `number-${name}`)) || 1, MAX_SPAN);
      // A chart saves a missing value as NaN.
      const text =
        attribute(element, 'value') === 'NaN'
          ? ''
          : paragraphsToLines(readParagraphs(element, file));
      for (let left = count('columns-repeated'); left > 0; left--, column++) {
        if (element.name !== 'table-cell') continue;
        const cell = { text };
        for (const slots of grid.slice(index, index + count('rows-spanned'))) {
          for (let offset = 0; offset < count('columns-spanned'); offset++)
            slots[column + offset] = cell;
        }
      }
    }
  }
  return gridToMarkdown(grid);
}
