import type { XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { groupText } from './decoder.js';
import { findGroups, findValue, type Group } from './lexer.js';

const SETTING = /^m(chr|begChr|endChr|sepChr|type|pos)$/;
const NOT_AN_ELEMENT = /^m(sty|scr|nor|lit|aln|brk|math)$/;

/** RTF writes each element of an Office equation as a group: `{\mf` is `<m:f>`. */
export function toMathElement(group: Group, codePage: number): XmlElement {
  const isElement = group.name.startsWith('m') && !NOT_AN_ELEMENT.test(group.name);
  const name = isElement ? group.name.slice(1) : 'r';
  if (SETTING.test(group.name)) {
    return { ...newElement(name, []), attributes: { val: groupText(group, codePage).trim() } };
  }
  if (
    findValue(group, 'deleted') ||
    findValue(group, 'v') ||
    /^(mmathPict|pict|bkmk)/.test(group.name)
  ) {
    return newElement('del', []);
  }
  if (findGroups(group).length === 0) return newElement(name, [toText(group, codePage)]);

  const children: XmlElement[] = [];
  const text: Group = { ...group, children: [] };
  for (const child of group.children) {
    if (child.type !== 'group') {
      text.children.push(child);
      continue;
    }
    children.push(toText(text, codePage), toMathElement(child, codePage));
    text.children = [];
  }
  children.push(toText(text, codePage));
  // A group that only formats its elements must not come between them and their parent.
  return newElement(
    isElement ? name : '',
    children.flatMap((child) => (child.name ? [child] : child.children)),
  );
}

function toText(group: Group, codePage: number): XmlElement {
  return newElement('t', [groupText(group, codePage)]);
}

function newElement(name: string, children: XmlElement['children']): XmlElement {
  return { name, qualifiedName: name, attributes: {}, children, isClosed: true };
}
