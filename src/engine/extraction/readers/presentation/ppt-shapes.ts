import { groupBoxes, type Box } from '../drawing/boxes.js';
import type { Omissions } from '../drawing/omissions.js';
import {
  paragraphsToLines,
  paragraphsToMarkdown,
  plainParagraph,
  type Paragraph,
} from '../drawing/paragraphs.js';
import { toOneLine } from '../drawing/rich-text.js';
import { gridToMarkdown, type GridCell } from '../office/table.js';
import { findRecord, findRecords, Type, type PptRecord } from './ppt-records.js';
import { readNumbering } from './ppt-styles.js';
import { readText, type TextTables } from './ppt-text.js';

export interface PptPage extends TextTables {
  place: string;
  omissions: Omissions;
  /** The texts of the page's placeholders, which the file keeps apart. One that is read is removed. */
  outline: Map<number, PptRecord[]>;
}

const Property = {
  wordArt: 0xc0,
  picture: 0x104,
  description: 0x381,
  table: 0x39f,
  visibility: 0x3bf,
};
const HIDDEN = 0x20002;
const SLIDE_NUMBER = 8;
const FOOTER_PLACEHOLDERS = new Set([7, 9, 10]);
/** PowerPoint's own tables have at most 75 rows and 75 columns. */
const MAX_TABLE_CELLS = 75 * 75;

export function readPage(record: PptRecord, page: PptPage): Box[] {
  const groups = findRecords(findRecord(record, Type.drawing), Type.group);
  const boxes = groups.flatMap((group) => readMembers(group, page));
  const unplaced = Array.from(page.outline.values(), (records) => toBox(readText(records, page)));
  return [...boxes, ...unplaced];
}

export function findPlaceholderKind(shape: PptRecord): number | undefined {
  return findRecords(shape, Type.placeholder)[0]?.data[4];
}

function readMembers(group: PptRecord, page: PptPage): Box[] {
  return group.children.flatMap((member) => {
    if (member.type === Type.shape) return readShape(member, page);
    // A group's first shape describes the group itself.
    const [self, ...members] = member.children;
    if (member.type !== Type.group || !self || isHidden(self)) return [];
    const isTable = ((readProperties(self).get(Property.table)?.value ?? 0) & 1) === 1;
    if (!isTable || members.length > MAX_TABLE_CELLS)
      return groupBoxes(readMembers(member, page), findPlace(self));
    return { ...findPlace(self), markdown: readTable(members, page) };
  });
}

export function readShape(shape: PptRecord, page: PptPage): Box[] {
  const text = readShapeText(shape, page);
  const kind = findPlaceholderKind(shape) ?? 0;
  if (isHidden(shape) || kind === SLIDE_NUMBER) return [];
  if (findRecords(shape, Type.objectReference).length > 0) page.omissions.add('object', page.place);
  const properties = readProperties(shape);
  const label = properties.get(
    properties.has(Property.picture) ? Property.description : Property.wordArt,
  )?.text;
  const box = toBox(text);
  const role = FOOTER_PLACEHOLDERS.has(kind) ? 'footer' : box.role;
  return [{ ...findPlace(shape), role, markdown: box.markdown || plainParagraph(label) }];
}

function toBox({ paragraphs, isTitle }: { paragraphs: Paragraph[]; isTitle: boolean }): Box {
  if (isTitle) return { role: 'title', markdown: toOneLine(paragraphsToLines(paragraphs)) };
  return { markdown: paragraphsToMarkdown(paragraphs) };
}

function readShapeText(shape: PptRecord, page: PptPage) {
  const textBox = findRecord(shape, Type.textBox);
  const index = findRecord(textBox, Type.outlineReference)?.data.readUInt32LE(0) ?? -1;
  const records = page.outline.get(index) ?? textBox?.children ?? [];
  page.outline.delete(index);
  const [numbering] = findRecords(shape, Type.numbering);
  return readText(records, page, numbering && readNumbering(numbering.data));
}

/** A table is a group of rectangles and lines. Its rows and columns follow from their edges. */
function readTable(shapes: PptRecord[], page: PptPage): string {
  const cells = shapes.flatMap((shape) => {
    const edges = findEdges(shape);
    if (!edges || edges.right <= edges.left || edges.bottom <= edges.top) return [];
    return { ...edges, text: paragraphsToLines(readShapeText(shape, page).paragraphs) };
  });
  const findStarts = (side: 'top' | 'left') =>
    [...new Set(cells.map((cell) => cell[side]))].sort((a, b) => a - b);
  const lefts = findStarts('left');
  const grid = findStarts('top').map((top) => {
    const inRow = cells.filter((cell) => cell.top <= top && top < cell.bottom - 1);
    return lefts.map((left): GridCell | undefined =>
      inRow.find((cell) => cell.left <= left && left < cell.right - 1),
    );
  });
  return gridToMarkdown(grid);
}

function findEdges(shape: PptRecord) {
  const child = findRecord(shape, Type.childAnchor)?.data;
  const data = child ?? findRecord(shape, Type.anchor)?.data;
  if (!data || data.length < 8) return undefined;
  const size = data.length >= 16 ? 4 : 2;
  const edge = (index: number) => data.readIntLE(index * size, size);
  return { top: edge(child ? 1 : 0), left: edge(child ? 0 : 1), right: edge(2), bottom: edge(3) };
}

function findPlace(shape: PptRecord): Omit<Box, 'markdown'> {
  const edges = findEdges(shape);
  return edges ? { top: edges.top, left: edges.left, height: edges.bottom - edges.top } : {};
}

function isHidden(shape: PptRecord): boolean {
  return ((readProperties(shape).get(Property.visibility)?.value ?? 0) & HIDDEN) === HIDDEN;
}

/** Six bytes for each property, and then the contents of the long ones in the same order. */
function readProperties(shape: PptRecord): Map<number, { value: number; text?: string }> {
  const properties = new Map<number, { value: number; text?: string }>();
  for (const { type, instance: count, data } of shape.children) {
    if (type !== Type.properties && type !== Type.moreProperties) continue;
    let contentAt = count * 6;
    for (let at = 0; at < count * 6 && at + 6 <= data.length; at += 6) {
      const [key, value] = [data.readUInt16LE(at), data.readUInt32LE(at + 2)];
      const id = key & 0x3fff;
      const length = key & 0x8000 ? value : 0;
      const isText = id === Property.wordArt || id === Property.description;
      const text = isText
        ? data.toString('utf16le', contentAt, contentAt + length).replaceAll('\0', '')
        : undefined;
      properties.set(id, { value, text });
      contentAt += length;
    }
  }
  return properties;
}
