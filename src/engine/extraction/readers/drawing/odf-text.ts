import { childElements, findChild, type XmlElement } from '../../../../sdk/text/xml-tree.js';
import { allText, attribute, findChildren } from '../office/elements.js';
import type { OdfPackage } from './odf-package.js';
import type { Paragraph } from './paragraphs.js';
import { runsToMarkdown, type TextRun, type TextStyle } from './rich-text.js';

/** Fields that the program fills in as it shows a page, and comments, which are read apart. */
const SKIPPED = new Set(['annotation', 'page-number', 'page-count', 'ruby-text']);

interface ListPlace {
  level: number;
  style?: XmlElement;
}

export function readParagraphs(
  parent: XmlElement | undefined,
  file: OdfPackage,
  style: TextStyle = {},
  list?: ListPlace,
): Paragraph[] {
  return childElements(parent).flatMap((element): Paragraph | Paragraph[] => {
    if (element.name === 'list') return readList(element, file, style, list);
    if (element.name !== 'p' && element.name !== 'h') return [];
    const own = file.findTextStyle('paragraph', attribute(element, 'style-name'));
    return { text: runsToMarkdown(readRuns(element, file, { ...style, ...own })) };
  });
}

function readList(
  element: XmlElement,
  file: OdfPackage,
  style: TextStyle,
  outer?: ListPlace,
): Paragraph[] {
  const level = outer ? outer.level + 1 : 0;
  const list = {
    level,
    style: file.findStyle('list-style', attribute(element, 'style-name')) ?? outer?.style,
  };
  const levelStyle = childElements(list.style).find(
    (entry) => Number(attribute(entry, 'level')) === level + 1,
  );
  let marker: Paragraph['marker'] = 'bullet';
  if (levelStyle?.name === 'list-level-style-number') {
    const start =
      attribute(childElements(element)[0], 'start-value') ?? attribute(levelStyle, 'start-value');
    marker = attribute(levelStyle, 'num-format') ? Number(start) || 1 : undefined;
  }
  return childElements(element).flatMap((item) =>
    readParagraphs(item, file, style, list).map((paragraph) => ({
      level,
      marker: item.name === 'list-item' ? marker : undefined,
      ...paragraph,
    })),
  );
}

function readRuns(parent: XmlElement, file: OdfPackage, style: TextStyle): TextRun[] {
  return parent.children.flatMap((node): TextRun | TextRun[] => {
    if (typeof node === 'string') return { ...style, text: node.replace(/[ \t\r\n]+/g, ' ') };
    if (SKIPPED.has(node.name)) return [];
    if (node.name === 's' || node.name === 'tab') return { ...style, text: ' ' };
    if (node.name === 'line-break') return { text: '\n' };
    const target = node.name === 'a' ? attribute(node, 'href') : undefined;
    const link = target && !target.startsWith('#') ? target : style.link;
    return readRuns(node, file, {
      ...style,
      ...file.findTextStyle('text', attribute(node, 'style-name')),
      link,
    });
  });
}

export function readAnnotation(annotation: XmlElement): { text: string; author?: string } {
  const flatten = (node: XmlElement | string): string => {
    if (typeof node === 'string') return node;
    return /^(s|tab|line-break)$/.test(node.name) ? ' ' : node.children.map(flatten).join('');
  };
  const lines = [
    ...findChildren(annotation, 'p'),
    ...findChildren(annotation, 'list').flatMap(childElements),
  ];
  return { text: lines.map(flatten).join(' '), author: allText(findChild(annotation, 'creator')) };
}
