import { ContentError } from '../../../base/errors.js';
import { decodeText } from '../../../sdk/text/decode.js';
import {
  childElements,
  findAll,
  type HtmlElement,
  type HtmlNode,
} from '../../../sdk/text/html-tree.js';
import { escapeMarkdown, markdownTable } from '../../../sdk/text/markdown.js';
import { parseXml } from '../../../sdk/text/xml-tree.js';
import type { FileContent, Reading } from './reader.js';
import { expandEntities } from './xml-entities.js';

const MAX_DEPTH = 200;

// The names that JATS, DocBook, DITA, TEI and Excel's XML give to the parts of a document.
const SECTION = /^(?:sec|section|sect\d|chapter|appendix|article|book|topic|concept|task)$/;
const PARAGRAPH = /^(?:p|para|simpara)$/;
const ROW = /^(?:tr|row)$/i;
const CELL = /^(?:td|th|entry|cell)$/i;

/** Sections, paragraphs and tables of document XML keep their form. Anything else becomes a nested list. */
export function read({ bytes, charset }: FileContent): Reading {
  const root = parseXml(expandEntities(decodeText(bytes, charset)), { maxDepth: MAX_DEPTH });
  if (!root) {
    throw new ContentError(
      'too_large',
      `The XML nests deeper than ${MAX_DEPTH} elements. Flatten it.`,
    );
  }
  const lines: string[] = [];
  writeChildren(root, { level: 0, indent: '' }, lines);
  const markdown =
    lines.length > 0 ? lines.join('\n').replace(/\n{3,}/g, '\n\n') : renderLine(root);
  return { markdown: markdown.trim() };
}

interface Position {
  level: number;
  indent: string;
}

function writeChildren(parent: HtmlElement, position: Position, lines: string[]): void {
  // A block ends the list around it, and an indented item after it would read as code.
  const hasBlocks = findAll(parent, isBlock).length > 0;
  for (const child of childElements(parent)) {
    const isHeading = child.name === 'title' && SECTION.test(parent.name);
    if (isHeading)
      lines.push('', `${'#'.repeat(Math.min(6, position.level))} ${renderLine(child)}`, '');
    else write(child, hasBlocks ? { ...position, indent: '' } : position, lines);
  }
}

function write(element: HtmlElement, { level, indent }: Position, lines: string[]): void {
  const table = /^table$/i.test(element.name) ? renderTable(element) : '';
  if (table || PARAGRAPH.test(element.name)) {
    lines.push('', table || renderLine(element), '');
    return;
  }
  const hasOwnText = element.children.some((child) => typeof child === 'string' && child.trim());
  const isSection =
    SECTION.test(element.name) && childElements(element).some(({ name }) => name === 'title');
  if (hasOwnText) {
    lines.push(`${indent}- ${renderLabel(element)}: ${renderLine(element)}`);
  } else if (isSection) {
    if (attributesOf(element).some(([name]) => name !== 'id'))
      lines.push(`- ${renderLabel(element)}`);
    writeChildren(element, { level: level + 1, indent: '' }, lines);
  } else {
    lines.push(`${indent}- ${renderLabel(element)}`);
    writeChildren(element, { level, indent: `${indent}  ` }, lines);
  }
}

function isBlock({ name }: HtmlElement): boolean {
  return PARAGRAPH.test(name) || /^table$/i.test(name);
}

function renderTable(table: HtmlElement): string {
  const rows = findAll(table, ({ name }) => ROW.test(name));
  return markdownTable(
    rows.map((row) => findAll(row, ({ name }) => CELL.test(name)).map(renderLine)),
  );
}

function attributesOf({ attributes }: HtmlElement): [string, string][] {
  return Object.entries(attributes).filter(([name]) => !/^(?:xmlns|xsi:)/.test(name));
}

function renderLabel(element: HtmlElement): string {
  const attributes = attributesOf(element).map(([name, value]) => `${name}: ${value}`);
  return oneLine(
    attributes.length > 0 ? `${element.name} (${attributes.join(', ')})` : element.name,
  );
}

function renderLine(element: HtmlElement): string {
  return oneLine(textOf(element));
}

function textOf(node: HtmlNode): string {
  if (typeof node === 'string') return node;
  // Elements with no text between them are fields, not parts of a word.
  const areFields = node.children.every((child) => typeof child !== 'string');
  return node.children.map(textOf).join(areFields ? ' ' : '');
}

function oneLine(text: string): string {
  return escapeMarkdown(text.replace(/\s+/g, ' ').trim());
}
