import { childElements, findChild, type XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { attribute, findChildren } from '../../office/elements.js';
import type { Block } from '../blocks.js';
import { nextListItem } from '../numbering.js';
import { ParagraphBuilder } from '../paragraph-builder.js';
import { toTable, type Cell, type Row } from '../tables.js';
import type { Flow, Part } from './part.js';
import { childNumber, childValue, isOn, toTextStyle, unwrap } from './properties.js';
import { readInline } from './runs.js';
import { applyParagraphProperties } from './styles.js';

export function readFlow(elements: Iterable<XmlElement>, { file, relationships }: Part): Block[] {
  const builder = new ParagraphBuilder(file.document);
  const readNested = (container: XmlElement, part: Part) =>
    readFlow(childElements(container), part);
  const blocks = readBlocks(elements, { file, relationships, builder, readNested });
  return [...blocks, ...builder.finish()];
}

function readBlocks(elements: Iterable<XmlElement>, flow: Flow): Block[] {
  const blocks: Block[] = [];
  for (const element of unwrap(elements)) {
    for (const block of readBlock(element, flow)) blocks.push(block);
  }
  return [...blocks, ...flow.builder.endParagraph()];
}

function readBlock(element: XmlElement, flow: Flow): Block[] {
  switch (element.name) {
    case 'p':
      return readParagraph(element, flow);
    case 'tbl':
      return [...flow.builder.endParagraph(), ...readTable(element, flow)];
    case 'altChunk': {
      const path = flow.relationships.get(attribute(element, 'id'))?.target;
      const blocks = flow.file.chunks.get(path);
      if (!blocks) flow.file.document.addUnread('An embedded file', path);
      return blocks ?? [];
    }
    case 'sectPr':
      flow.file.sections.push(element);
      return [];
    case 'r':
    case 'oMath':
    case 'oMathPara':
      readInline(element, {}, flow);
      return flow.builder.endParagraph();
    default:
      return [];
  }
}

function readParagraph(paragraph: XmlElement, flow: Flow): Block[] {
  const { styles, lists, sections } = flow.file;
  const properties = findChild(paragraph, 'pPr');
  const styleId = childValue(properties, 'pStyle') ?? styles.defaultId;
  const { text, role, listId, listLevel } = applyParagraphProperties(
    styles.get(styleId),
    properties,
  );
  for (const child of childElements(paragraph)) readInline(child, text, flow);
  sections.push(...findChildren(properties, 'sectPr'));

  const list = lists.get(listId);
  const level =
    childNumber(findChild(properties, 'numPr'), 'ilvl') ??
    list?.levelByStyle.get(styleId) ??
    listLevel;
  return flow.builder.endParagraph({
    role,
    nextItem: () => nextListItem(list, Math.max(0, level ?? 0)),
    mark: { ...text, ...toTextStyle(findChild(properties, 'rPr')) },
  });
}

function readTable(table: XmlElement, flow: Flow): Block[] {
  const rows = [...unwrap(childElements(table))]
    .filter((row) => row.name === 'tr' && !findChild(findChild(row, 'trPr'), 'del'))
    .map((row) => readRow(row, flow));
  return toTable(rows, flow.file.document);
}

function readRow(row: XmlElement, flow: Flow): Row {
  const properties = findChild(row, 'trPr');
  const cells = [...unwrap(childElements(row))]
    .filter((cell) => cell.name === 'tc')
    .map((cell) => readCell(cell, flow));
  const skipped = childNumber(properties, 'gridBefore') ?? 0;
  if (skipped > 0) cells.unshift({ blocks: [], columns: skipped });
  return { cells, isHeader: isOn(findChild(properties, 'tblHeader')) };
}

function readCell(cell: XmlElement, flow: Flow): Cell {
  const properties = findChild(cell, 'tcPr');
  const continues = (name: string) =>
    findChild(properties, name) && childValue(properties, name) !== 'restart';
  const blocks = findChild(properties, 'cellDel') ? [] : readBlocks(childElements(cell), flow);
  const columns = Math.max(1, childNumber(properties, 'gridSpan') ?? 1);
  if (continues('vMerge')) return { blocks, columns, joins: 'above' };
  return { blocks, columns, joins: continues('hMerge') ? 'left' : undefined };
}
