import { childElements, findChild, type XmlElement } from '../../../../sdk/text/xml-tree.js';
import { findChildren, findDescendants } from '../office/elements.js';
import { gridToMarkdown, type GridCell } from '../office/table.js';
import { groupBoxes, type Box } from './boxes.js';
import { readChart } from './drawingml-chart.js';
import { readTextBody } from './drawingml-text.js';
import type { Omissions } from './omissions.js';
import { paragraphsToLines, paragraphsToMarkdown, plainParagraph } from './paragraphs.js';
import { findPath, isOn, type Part } from './part.js';
import { toLink, toOneLine } from './rich-text.js';

/** What a placeholder takes from the layout and the master of its slide. */
export interface Inheritance {
  role?: Box['role'] | 'ignored';
  shapes: XmlElement[];
  listStyle?: XmlElement;
}

export interface DrawingContext {
  part: Part;
  /** Names the slide or sheet in a warning. */
  place: string;
  omissions: Omissions;
  inherit?: (shape: XmlElement) => Inheritance | undefined;
}

/** The shapes of a slide or of a sheet's drawing, in the order in which they were drawn. */
export function readShapes(parent: XmlElement | undefined, context: DrawingContext): Box[] {
  return childElements(parent).flatMap((shape): Box | Box[] => {
    const { hidden, descr } = findIdentity(shape)?.attributes ?? {};
    if (isOn(hidden)) return [];
    switch (shape.name) {
      case 'AlternateContent': {
        const [choice, fallback] = childElements(shape);
        const boxes = readShapes(choice, context);
        return boxes.some((box) => box.markdown) ? boxes : readShapes(fallback, context);
      }
      case 'grpSp':
        return groupBoxes(readShapes(shape, context), findPlace([shape]));
      case 'sp':
      case 'cxnSp':
        return readTextShape(shape, context);
      case 'pic':
        return {
          ...findPlace([shape, ...(context.inherit?.(shape)?.shapes ?? [])]),
          markdown: plainParagraph(descr),
        };
      case 'graphicFrame': {
        const markdown = context.omissions.attempt(context.place, () => readFrame(shape, context));
        return { ...findPlace([shape]), markdown: markdown ?? '' };
      }
      default:
        return [];
    }
  });
}

function findIdentity(shape: XmlElement): XmlElement | undefined {
  return findChild(childElements(shape)[0], 'cNvPr');
}

function findPlace(shapes: XmlElement[]): Omit<Box, 'markdown'> {
  for (const shape of shapes) {
    const frame = findChild(
      findChild(shape, 'spPr') ?? findChild(shape, 'grpSpPr') ?? shape,
      'xfrm',
    );
    const offset = findChild(frame, 'off')?.attributes;
    const height = Number(findChild(frame, 'ext')?.attributes.cy ?? 0);
    if (offset) return { top: Number(offset.y), left: Number(offset.x), height };
  }
  return {};
}

function readTextShape(shape: XmlElement, { part, inherit }: DrawingContext): Box[] {
  const { role, shapes = [], listStyle } = inherit?.(shape) ?? {};
  if (role === 'ignored') return [];
  const styles = [...shapes.map((above) => findPath(above, 'txBody', 'lstStyle')), listStyle];
  const paragraphs = readTextBody(findChild(shape, 'txBody'), part, styles);
  const link = part.findLink(findChild(findIdentity(shape), 'hlinkClick'));
  const first = paragraphs.find(({ text }) => text);
  if (link && first && !first.text.includes('](')) first.text = toLink(first.text, link);
  const markdown =
    role === 'title' ? toOneLine(paragraphsToLines(paragraphs)) : paragraphsToMarkdown(paragraphs);
  return [{ ...findPlace([shape, ...shapes]), role, markdown }];
}

function readFrame(frame: XmlElement, { part, place, omissions }: DrawingContext): string {
  const [content] = childElements(findPath(frame, 'graphic', 'graphicData'));
  switch (content?.name) {
    case 'tbl':
      return readTable(content, part);
    case 'chart': {
      const { markdown, hasValues } = readChart(part.follow(content).read());
      if (!hasValues) omissions.add('chart', place);
      return markdown;
    }
    case 'relIds':
      return readDiagram(part.follow(content, 'dm'));
    default:
      omissions.add('object', place);
      return '';
  }
}

/** The texts of a SmartArt diagram. */
function readDiagram(data: Part): string {
  const points = findChildren(findChild(data.read(), 'ptLst'), 'pt');
  const texts = points.map((point) => paragraphsToLines(readTextBody(findChild(point, 't'), data)));
  return paragraphsToMarkdown(texts.map((text) => ({ text, marker: 'bullet' })));
}

function readTable(table: XmlElement, part: Part): string {
  const grid: (GridCell | undefined)[][] = [];
  for (const row of findChildren(table, 'tr')) {
    const cells: (GridCell | undefined)[] = [];
    for (const [column, cell] of findDescendants(row, 'tc').entries()) {
      if (isOn(cell.attributes.vMerge)) cells.push(grid.at(-1)?.[column]);
      else if (isOn(cell.attributes.hMerge)) cells.push(cells.at(-1));
      else cells.push({ text: paragraphsToLines(readTextBody(findChild(cell, 'txBody'), part)) });
    }
    grid.push(cells);
  }
  return gridToMarkdown(grid);
}
