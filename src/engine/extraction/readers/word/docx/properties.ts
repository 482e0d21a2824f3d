import { childElements, findChild, type XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { attribute } from '../../office/elements.js';
import type { TextStyle } from '../spans.js';

export function childValue(parent: XmlElement | undefined, name: string): string | undefined {
  return attribute(findChild(parent, name), 'val');
}

export function childNumber(parent: XmlElement | undefined, name: string): number | undefined {
  const number = parseInt(childValue(parent, name) ?? '');
  return Number.isNaN(number) ? undefined : number;
}

/** A switch is on where it is present, unless its value says otherwise. */
export function isOn(element: XmlElement | undefined): boolean {
  return element !== undefined && !/^(0|false|off)$/.test(attribute(element, 'val') ?? '');
}

/** Only what `rPr` sets, so that the result can be laid over an inherited style. */
export function toTextStyle(properties: XmlElement | undefined): TextStyle {
  const style: TextStyle = {};
  for (const property of childElements(properties)) {
    switch (property.name) {
      case 'b':
        style.isBold = isOn(property);
        break;
      case 'i':
        style.isItalic = isOn(property);
        break;
      case 'strike':
      case 'dstrike':
        style.isStruck ||= isOn(property);
        break;
      case 'vanish':
        style.isHidden = isOn(property);
        break;
      case 'del':
      case 'moveFrom':
        style.isDeleted = true;
        break;
      case 'vertAlign':
        style.script = SCRIPTS.get(attribute(property, 'val'));
        break;
      case 'position':
        style.offset = toHalfPoints(attribute(property, 'val') ?? '');
        break;
      case 'rFonts': {
        const font =
          attribute(property, 'asciiTheme') ??
          attribute(property, 'ascii') ??
          attribute(property, 'hAnsi');
        if (font) style.font = font;
      }
    }
  }
  return style;
}

const SCRIPTS = new Map<string | undefined, TextStyle['script']>([
  ['superscript', 'sup'],
  ['subscript', 'sub'],
]);

/** Strict files give a unit. */
function toHalfPoints(length: string): number {
  return (parseFloat(length) || 0) * (length.endsWith('pt') ? 2 : 1);
}

/** Shapes, groups and canvases, whose text is read in their newer form. */
const KNOWN_EXTENSIONS = /^(wps|wpg|wpc|wp14|w14|a14)\b/;

/** `AlternateContent` holds the same thing twice. */
export function chooseAlternative(element: XmlElement): XmlElement | undefined {
  const choice = findChild(element, 'Choice');
  if (KNOWN_EXTENSIONS.test(attribute(choice, 'Requires') ?? '')) return choice;
  return findChild(element, 'Fallback') ?? choice;
}

/** The same elements, with content controls, insertions and the like replaced by their children. */
export function* unwrap(children: Iterable<XmlElement>): Generator<XmlElement> {
  for (const child of children) {
    if (child.name === 'AlternateContent') yield* unwrap(childElements(chooseAlternative(child)));
    else if (/^(sdt|sdtContent|customXml|smartTag|ins|moveTo)$/.test(child.name))
      yield* unwrap(childElements(child));
    else yield child;
  }
}
