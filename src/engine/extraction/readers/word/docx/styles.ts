import { findChild, type XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { attribute, findChildren } from '../../office/elements.js';
import { applyOutlineLevel, findRole, isCodeStyle, type Role } from '../blocks.js';
import type { TextStyle } from '../spans.js';
import { childNumber, childValue, toTextStyle } from './properties.js';

export interface Style {
  text: TextStyle;
  role?: Role;
  listId?: string;
  listLevel?: number;
}

const PLAIN: Style = { text: {} };

export class Styles {
  readonly defaultId: string | undefined;
  private readonly elements = new Map<string | undefined, XmlElement>();
  private readonly resolved = new Map<string, Style>();

  constructor(root: XmlElement | undefined) {
    for (const style of findChildren(root, 'style')) {
      const id = attribute(style, 'styleId');
      this.elements.set(id, style);
      const isDefault = /^(1|true|on)$/.test(attribute(style, 'default') ?? '');
      if (isDefault && attribute(style, 'type') === 'paragraph') this.defaultId = id;
    }
  }

  /** With all that it inherits. */
  get(id: string | undefined): Style {
    if (id === undefined) return PLAIN;
    const known = this.resolved.get(id);
    if (known) return known;
    // Ends a chain of styles that are based on each other.
    this.resolved.set(id, PLAIN);

    const element = this.elements.get(id);
    const name = childValue(element, 'name') ?? id;
    const base = this.get(childValue(element, 'basedOn'));
    const own = applyParagraphProperties(base, findChild(element, 'pPr'));
    const text = { ...base.text, ...toTextStyle(findChild(element, 'rPr')) };
    if (isCodeStyle(name)) text.isCode = true;
    const style = { ...own, role: findRole(name) ?? own.role, text };
    this.resolved.set(id, style);
    return style;
  }
}

export function applyParagraphProperties(base: Style, properties: XmlElement | undefined): Style {
  if (!properties) return base;
  const numbering = findChild(properties, 'numPr');
  return {
    text: base.text,
    role: applyOutlineLevel(base.role, childNumber(properties, 'outlineLvl')),
    listId: childValue(numbering, 'numId') ?? base.listId,
    listLevel: childNumber(numbering, 'ilvl') ?? base.listLevel,
  };
}
