import {
  childElements,
  findChild,
  ownText,
  type XmlElement,
} from '../../../../sdk/text/xml-tree.js';
import { isOff } from '../drawing/part.js';
import type { TextStyle } from '../drawing/rich-text.js';
import { findChildren } from '../office/elements.js';
import type { CellStyle, CellText } from './cell-values.js';
import { findPattern } from '../office/number-format.js';

export function readStyles(root: XmlElement | undefined): CellStyle[] {
  const list = (name: string) => childElements(findChild(root, name));
  const patterns = new Map(
    list('numFmts').map(({ attributes }) => [
      Number(attributes.numFmtId),
      attributes.formatCode ?? '',
    ]),
  );
  const fonts = list('fonts').map(readFont);
  return list('cellXfs').map(({ attributes }) => ({
    pattern: findPattern(Number(attributes.numFmtId), patterns),
    font: fonts[Number(attributes.fontId)] ?? {},
  }));
}

function readFont(font: XmlElement): TextStyle {
  const value = (name: string) => findChild(font, name)?.attributes.val;
  const has = (name: string) => findChild(font, name) !== undefined && !isOff(value(name));
  const position = value('vertAlign');
  return {
    font: value('name') ?? value('rFont'),
    script: position === 'superscript' ? 'sup' : position === 'subscript' ? 'sub' : undefined,
    isStruck: has('strike'),
    isBold: has('b'),
  };
}

/** A shared or inline string, without the phonetic guide that Japanese input leaves in it. */
export function readString(item: XmlElement | undefined): CellText {
  const readText = (parent?: XmlElement) => unescapeText(ownText(findChild(parent, 't')));
  const runs = findChildren(item, 'r').map((run) => {
    const font = findChild(run, 'rPr');
    return { text: readText(run), font: font && readFont(font) };
  });
  return runs.length > 0 ? [{ text: readText(item) }, ...runs] : readText(item);
}

/** Excel writes a character that XML cannot hold as `_x000D_`. */
export function unescapeText(text: string): string {
  return text.replace(/_x([\dA-F]{4})_/gi, (_, code: string) =>
    String.fromCharCode(parseInt(code, 16)),
  );
}
