import { childElements, findChild, type XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { attribute, findChildren, findDescendants } from '../../office/elements.js';
import type { Block, ListItem } from '../blocks.js';
import { MAX_LIST_LEVEL, newList, nextListItem, type List } from '../numbering.js';
import { ParagraphBuilder } from '../paragraph-builder.js';
import { isDrawing } from './drawings.js';
import type { Flow, OdtFile } from './flow.js';
import { collectAnswers } from './forms.js';
import { endComments, readInline } from './inline.js';
import { readTable } from './table.js';

/** Where in a list the blocks stand. Only the first paragraph of an item shows its mark. */
interface ListPlace {
  list: List;
  level: number;
  hasMark: boolean;
}

const CONTAINER = /^(section|index-body|index-title|table-of-content|bibliography|.*-index)$/;

export function readFlow(elements: Iterable<XmlElement>, file: OdtFile): Block[] {
  const builder = new ParagraphBuilder(file.document);
  const readNested = (nested: XmlElement[]) => readFlow(nested, file);
  const flow: Flow = { file, builder, readNested, openComments: new Map() };
  const blocks = readBlocks(elements, flow);
  endComments(flow);
  return [...blocks, ...builder.finish()];
}

function readBlocks(elements: Iterable<XmlElement>, flow: Flow, place?: ListPlace): Block[] {
  const blocks: Block[] = [];
  for (const element of elements) {
    for (const block of readBlock(element, flow, place)) blocks.push(block);
  }
  return blocks;
}

function readBlock(element: XmlElement, flow: Flow, place?: ListPlace): Block[] {
  const { file } = flow;
  switch (element.name) {
    case 'p':
    case 'h':
      return readParagraph(element, flow, place);
    case 'list':
      return readList(element, flow, place);
    case 'numbered-paragraph': {
      const list = continueList(element, `id ${attribute(element, 'list-id')}`, file);
      file.lists.set(`id ${attribute(element, 'list-id')}`, list);
      return readItem(element, flow, {
        list,
        level: toLevel(attribute(element, 'level')) - 1,
        hasMark: true,
      });
    }
    case 'table':
      return readTable(element, flow);
    case 'forms':
      collectAnswers(element, file.answers);
      return [];
    case 'tracked-changes':
      for (const region of childElements(element)) {
        if (findChild(region, 'deletion')) file.deletions.add(attribute(region, 'id'));
      }
      return [];
  }
  if (CONTAINER.test(element.name))
    return isHidden(element) ? [] : readBlocks(childElements(element), flow);
  if (!isDrawing(element) && !/^(a|change-start|change-end)$/.test(element.name)) return [];
  readInline(element, {}, flow);
  return flow.builder.endParagraph();
}

function isHidden(element: XmlElement): boolean {
  return attribute(element, 'display') === 'none' || attribute(element, 'is-hidden') === 'true';
}

function readParagraph(paragraph: XmlElement, flow: Flow, place?: ListPlace): Block[] {
  const { styles, outline, openDeletions } = flow.file;
  if (findDescendants(paragraph, 'hidden-paragraph').some(isHidden)) return [];
  const style = styles.get('paragraph', attribute(paragraph, 'style-name'));
  for (const child of paragraph.children) readInline(child, style.text, flow);

  const heading =
    paragraph.name === 'h' ? toLevel(attribute(paragraph, 'outline-level')) : undefined;
  const nextItem = (): ListItem | undefined => {
    if (place?.hasMark) {
      place.hasMark = false;
      return nextListItem(place.list, place.level);
    }
    // An empty name of a list style takes a heading out of the outline's numbering.
    const isNumbered =
      !place && style.listStyle !== '' && attribute(paragraph, 'is-list-header') !== 'true';
    if (!heading || !isNumbered) return undefined;
    if (attribute(paragraph, 'restart-numbering') === 'true')
      restart(outline, heading - 1, paragraph);
    return nextListItem(outline, heading - 1);
  };
  const mark = { isHidden: style.text.isHidden, isDeleted: openDeletions.size > 0 };
  return flow.builder.endParagraph({ role: heading ?? style.role, nextItem, mark });
}

function readList(element: XmlElement, flow: Flow, outer?: ListPlace): Block[] {
  const list = outer?.list ?? startList(element, flow.file);
  const level = outer ? outer.level + 1 : 0;
  return childElements(element).flatMap((item) =>
    readItem(item, flow, { list, level, hasMark: item.name === 'list-item' }),
  );
}

function readItem(item: XmlElement, flow: Flow, place: ListPlace): Block[] {
  restart(place.list, place.level, item);
  return readBlocks(childElements(item), flow, place);
}

function restart(list: List, level: number, element: XmlElement): void {
  const start = parseInt(attribute(element, 'start-value') ?? '');
  if (start >= 0) list.restarts.set(level, start);
}

function startList(element: XmlElement, file: OdtFile): List {
  const styleKey = `style ${findListStyle(element, file)}`;
  const continued = attribute(element, 'continue-list');
  const continuesStyle = attribute(element, 'continue-numbering') === 'true';
  const list = continueList(
    element,
    continued ? `id ${continued}` : continuesStyle && styleKey,
    file,
  );
  file.lists.set(styleKey, list).set(`id ${attribute(element, 'id')}`, list);
  return list;
}

function continueList(element: XmlElement, key: string | false, file: OdtFile): List {
  const earlier = key ? file.lists.get(key) : undefined;
  return newList(
    file.styles.lists.get(findListStyle(element, file)) ?? earlier?.levels,
    earlier?.counts,
  );
}

/** A list without a style has that of its paragraphs. */
function findListStyle(list: XmlElement, { styles }: OdtFile): string | undefined {
  const [paragraph] = findChildren(findChild(list, 'list-item') ?? list, 'p');
  return (
    attribute(list, 'style-name') ??
    styles.get('paragraph', attribute(paragraph, 'style-name')).listStyle
  );
}

function toLevel(value: string | undefined): number {
  return Math.min(Math.max(parseInt(value ?? '') || 1, 1), MAX_LIST_LEVEL + 1);
}
