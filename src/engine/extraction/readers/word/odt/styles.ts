import { childElements, findChild, type XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { attribute, findChildren } from '../../office/elements.js';
import { findRole, isCodeStyle, type Role } from '../blocks.js';
import { MAX_LIST_LEVEL, type ListLevel } from '../numbering.js';
import type { TextStyle } from '../spans.js';

export interface Style {
  text: TextStyle;
  role?: Role;
  listStyle?: string;
}

const PLAIN: Style = { text: {} };
/** Text that is moved by less than this share of its height is only aligned. */
const MIN_SCRIPT_PERCENT = 5;

/** ODF names a format by its first numbers. */
const FORMATS = new Map([
  ['', 'none'],
  ['a', 'lowerLetter'],
  ['A', 'upperLetter'],
  ['i', 'lowerRoman'],
  ['I', 'upperRoman'],
  ['01', 'decimalZero'],
  ['①', 'decimalEnclosedCircle'],
  ['一', 'chineseCounting'],
  ['ア', 'aiueoFullWidth'],
  ['а', 'russianLower'],
  ['А', 'russianUpper'],
  ['א', 'hebrew2'],
  ['أ', 'arabicAlpha'],
]);

export class Styles {
  readonly outline: ListLevel[] = [];
  readonly lists = new Map<string | undefined, ListLevel[]>();
  private readonly elements = new Map<string, XmlElement>();
  private readonly fonts = new Map<string | undefined, string | undefined>();
  private readonly resolved = new Map<string, Style>();

  /** The styles of a later root replace those of an earlier one that have the same name. */
  constructor(roots: (XmlElement | undefined)[]) {
    for (const element of roots.flatMap(childElements).flatMap(childElements)) {
      const name = attribute(element, 'name');
      if (element.name === 'style')
        this.elements.set(`${attribute(element, 'family')} ${name}`, element);
      if (element.name === 'font-face') this.fonts.set(name, attribute(element, 'font-family'));
      if (element.name === 'list-style') this.lists.set(name, readLevels(element));
      if (element.name === 'outline-style') this.outline = readLevels(element);
    }
  }

  /** With all that it inherits. */
  get(family: 'paragraph' | 'text', name: string | undefined): Style {
    const key = `${family} ${name}`;
    const known = this.resolved.get(key);
    if (name === undefined || known) return known ?? PLAIN;
    // Ends a chain of styles that are based on each other.
    this.resolved.set(key, PLAIN);

    const element = this.elements.get(key);
    const base = this.get(family, attribute(element, 'parent-style-name'));
    const shownName = name.replaceAll('_20_', ' ');
    const text = { ...base.text, ...this.toTextStyle(findChild(element, 'text-properties')) };
    if (isCodeStyle(shownName)) text.isCode = true;
    const listStyle = attribute(element, 'list-style-name') ?? base.listStyle;
    const style = { text, role: findRole(shownName) ?? base.role, listStyle };
    this.resolved.set(key, style);
    return style;
  }

  private toTextStyle(properties: XmlElement | undefined): TextStyle {
    const style: TextStyle = {};
    for (const [key, value] of Object.entries(properties?.attributes ?? {})) {
      const name = key.slice(key.indexOf(':') + 1);
      if (name === 'font-weight') style.isBold = value === 'bold' || Number(value) >= 600;
      if (name === 'font-style') style.isItalic = value !== 'normal';
      if (name === 'text-line-through-style') style.isStruck = value !== 'none';
      if (name === 'display') style.isHidden = value === 'none';
      if (name === 'font-name') style.font = this.fonts.get(value) ?? value;
      if (name === 'font-family') style.font = value;
      if (name === 'text-position') style.script = toScript(value);
    }
    return style;
  }
}

function toScript(position: string): TextStyle['script'] {
  if (position.startsWith('super') || parseFloat(position) >= MIN_SCRIPT_PERCENT) return 'sup';
  return position.startsWith('sub') || parseFloat(position) <= -MIN_SCRIPT_PERCENT
    ? 'sub'
    : undefined;
}

function readLevels(listStyle: XmlElement): ListLevel[] {
  const levels: ListLevel[] = [];
  for (const element of childElements(listStyle)) {
    const number = Number(attribute(element, 'level'));
    if (number >= 1 && number <= MAX_LIST_LEVEL + 1)
      levels[number - 1] = readLevel(element, number);
  }
  return levels;
}

function readLevel(element: XmlElement, number: number): ListLevel {
  const get = (name: string) => attribute(element, name) ?? '';
  const [sample = ''] = get('num-format').split(',', 1);
  const length = Math.min(number, Number(get('display-levels')) || 1);
  const numbers = Array.from({ length }, (_, index) => `%${number - length + index + 1}`);
  const ownTemplate = get('num-list-format').replace(/(%\d+)%/g, '$1');
  return {
    format: /-(bullet|image)$/.test(element.name) ? 'bullet' : (FORMATS.get(sample) ?? 'decimal'),
    template: ownTemplate || get('num-prefix') + (sample && numbers.join('.')) + get('num-suffix'),
    start: parseInt(get('start-value') || '1') || 0,
    isLegal: get('is-legal') === 'true',
  };
}

/** The page styles that the text uses. A file also keeps those that it has stopped using. */
export function findUsedPages(
  common: XmlElement | undefined,
  content: XmlElement | undefined,
): XmlElement[] {
  const pages = findChildren(findChild(common, 'master-styles'), 'master-page');
  const byName = new Map(pages.map((page) => [attribute(page, 'name'), page]));
  const styles = [common, content].flatMap(childElements).flatMap(childElements);
  const used = new Set([byName.get('Standard') ?? pages[0]]);
  for (const style of styles) used.add(byName.get(attribute(style, 'master-page-name')));
  for (const page of used) used.add(byName.get(attribute(page, 'next-style-name')));
  return pages.filter((page) => used.has(page));
}
