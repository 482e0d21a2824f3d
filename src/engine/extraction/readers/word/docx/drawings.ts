import { escapeInline } from '../../../../../sdk/text/markdown.js';
import { childElements, findChild, type XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { allText, attribute, findChildren, findDescendants } from '../../office/elements.js';
import type { Block } from '../blocks.js';
import { findEquation, mayBeEquation } from '../mtef.js';
import type { TextStyle } from '../spans.js';
import { toTable } from '../tables.js';
import type { TextDocument } from '../text-document.js';
import type { Flow } from './part.js';
import { chooseAlternative } from './properties.js';

/** Finds the text in a picture, a shape or a group of them. */
export function readDrawing(element: XmlElement | undefined, style: TextStyle, flow: Flow): void {
  const { builder, file } = flow;
  if (!element || isHidden(element)) return;
  switch (element.name) {
    case 'txbxContent':
      return builder.addFloating(flow.readNested(element, flow));
    case 'docPr':
      return builder.addDescription(attribute(element, 'descr'));
    case 'textpath':
      return builder.addDescription(attribute(element, 'string'));
    case 'txBody':
      return builder.addFloating(toParagraphs(element));
    case 'chart':
      return readRelated(attribute(element, 'id'), 'A chart', flow, readChart);
    case 'relIds':
      return readRelated(attribute(element, 'dm'), 'A diagram', flow, toParagraphs);
    case 'OLEObject':
    case 'objectEmbed': {
      const name = attribute(element, 'ProgID') ?? attribute(element, 'progId');
      const path = flow.relationships.get(attribute(element, 'id'))?.target ?? '';
      return builder.addObject(name, style, () =>
        mayBeEquation(name) ? findEquation(file.zip.bytes(path)) : undefined,
      );
    }
    case 'control':
      return file.document.addUnread('An ActiveX control', attribute(element, 'name'));
    case 'AlternateContent':
      return readDrawing(chooseAlternative(element), style, flow);
    default:
      for (const child of childElements(element)) readDrawing(child, style, flow);
  }
}

function isHidden(shape: XmlElement): boolean {
  if (/visibility:\s*hidden/.test(shape.attributes.style ?? '')) return true;
  return /^(1|true)$/.test(attribute(findChild(shape, 'docPr'), 'hidden') ?? '');
}

function readRelated(
  id: string | undefined,
  kind: string,
  { file, relationships, builder }: Flow,
  read: (root: XmlElement, document: TextDocument) => Block[],
): void {
  const path = relationships.get(id)?.target;
  const root = file.zip.xml(path);
  const blocks = root && read(root, file.document);
  if (blocks?.length) builder.addFloating(blocks);
  else file.document.addUnread(kind, path);
}

function toParagraphs(parent: XmlElement | undefined): Block[] {
  return findDescendants(parent, 'p')
    .map((paragraph) => escapeInline(findDescendants(paragraph, 't').map(allText).join('').trim()))
    .filter(Boolean)
    .map((text) => ({ kind: 'paragraph', text }));
}

/** The titles, and a table of the values that the chart keeps a copy of. */
function readChart(chart: XmlElement, document: TextDocument): Block[] {
  const titles = findDescendants(chart, 'title').flatMap(toParagraphs);
  const series = findDescendants(chart, 'ser');
  const columns = series.map((one) => readPoints(findChild(one, 'val') ?? findChild(one, 'yVal')));
  const labels = readPoints(findChild(series[0], 'cat') ?? findChild(series[0], 'xVal'));
  const indexes = new Set(columns.flatMap((points) => [...points.keys()]));
  if (indexes.size === 0) return [];

  const names = series.map((one) =>
    findDescendants(findChild(one, 'tx'), 'v').map(allText).join(' '),
  );
  const toRow = (texts: (string | undefined)[]) => ({
    isHeader: false,
    cells: texts.map((text = '') => ({
      blocks: [{ kind: 'markdown' as const, text: escapeInline(text) }],
      columns: 1,
    })),
  });
  document.countCells(indexes.size * columns.length);
  const rows = [...indexes]
    .sort((a, b) => a - b)
    .map((index) => [labels, ...columns].map((points) => points.get(index)));
  return [...titles, ...toTable([['', ...names], ...rows].map(toRow), document)];
}

function readPoints(source: XmlElement | undefined): Map<number, string> {
  const points = new Map<number, string>();
  for (const point of findDescendants(source, 'pt')) {
    const index = Number(attribute(point, 'idx'));
    const value = findChildren(point, 'v').map(allText).join('');
    // Office stores 4.4 as 4.4000000000000004.
    const shown = /^-?\d+\.\d{15,}$/.test(value) ? String(Number(value)) : value;
    points.set(index, `${shown} ${points.get(index) ?? ''}`.trim());
  }
  return points;
}
