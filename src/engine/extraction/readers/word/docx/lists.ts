import { childElements, findChild, type XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { attribute, findChildren } from '../../office/elements.js';
import { MAX_LIST_LEVEL, newList, type List } from '../numbering.js';
import { childNumber, childValue, isOn, unwrap } from './properties.js';

export interface DocxList extends List {
  /** A paragraph style that belongs to a level need not name it. */
  levelByStyle: Map<string | undefined, number>;
}

/** By `numId`. Lists with one abstract definition count on from each other. */
export function readLists(root: XmlElement | undefined): Map<string | undefined, DocxList> {
  const abstracts = findChildren(root, 'abstractNum');
  const byStyle = new Map(abstracts.map((element) => [childValue(element, 'styleLink'), element]));
  byStyle.delete(undefined);
  const byId = new Map<string | undefined, XmlElement>();
  for (const element of abstracts) {
    const linked = byStyle.get(childValue(element, 'numStyleLink'));
    byId.set(attribute(element, 'abstractNumId'), linked ?? element);
  }

  const counts = new Map(abstracts.map((element): [XmlElement, List['counts']] => [element, []]));
  const lists = new Map<string | undefined, DocxList>();
  for (const instance of findChildren(root, 'num')) {
    const abstract = byId.get(childValue(instance, 'abstractNumId'));
    const list: DocxList = {
      ...newList([], abstract && counts.get(abstract)),
      levelByStyle: new Map(),
    };
    for (const level of findChildren(abstract, 'lvl')) setLevel(list, level);
    for (const override of findChildren(instance, 'lvlOverride')) applyOverride(list, override);
    lists.set(attribute(instance, 'numId'), list);
  }
  lists.delete('0');
  lists.delete(undefined);
  return lists;
}

function setLevel(list: DocxList, element: XmlElement): void {
  const index = Number(attribute(element, 'ilvl') ?? 0);
  if (!(index >= 0 && index <= MAX_LIST_LEVEL)) return;
  const level = { ...element, children: [...unwrap(childElements(element))] };
  list.levels[index] = {
    format: childValue(level, 'numFmt') ?? 'decimal',
    template: childValue(level, 'lvlText') ?? `%${index + 1}.`,
    start: childNumber(level, 'start') ?? 0,
    isLegal: isOn(findChild(level, 'isLgl')),
    restartLimit: childNumber(level, 'lvlRestart'),
  };
  const style = childValue(level, 'pStyle');
  if (style) list.levelByStyle.set(style, index);
}

function applyOverride(list: DocxList, override: XmlElement): void {
  for (const level of findChildren(override, 'lvl')) setLevel(list, level);
  const index = Number(attribute(override, 'ilvl'));
  const level = list.levels[index];
  const start = childNumber(override, 'startOverride');
  if (!level || start === undefined) return;
  level.start = start;
  list.restarts.set(index, start);
}
