import { childElements, findChild, type XmlElement } from '../../../../sdk/text/xml-tree.js';
import { attribute, findChildren } from '../office/elements.js';
import { encrypted } from '../office/errors.js';
import { ZipPackage } from '../office/zip-package.js';
import type { Omissions } from './omissions.js';
import { toScript, type TextStyle } from './rich-text.js';

const MAX_INHERITANCE = 20;

/** An OpenDocument spreadsheet or presentation, and its styles. */
export class OdfPackage {
  readonly zip: ZipPackage;
  readonly masterPages: Map<string | undefined, XmlElement>;
  private readonly elements = new Map<string, XmlElement>();
  private readonly textStyles = new Map<string, TextStyle>();

  constructor(
    bytes: Buffer,
    readonly omissions: Omissions,
  ) {
    this.zip = new ZipPackage(bytes);
    if (this.zip.text('META-INF/manifest.xml')?.includes('encryption-data')) throw encrypted();
    const common = omissions.attempt('styles', () => this.zip.xml('styles.xml'));
    const pages = findChildren(findChild(common, 'master-styles'), 'master-page');
    this.masterPages = new Map(pages.map((page) => [attribute(page, 'name'), page]));
    for (const list of childElements(common)) this.addStyles(list);
  }

  /** `take` is offered each element of the body as it ends, when all styles are known. */
  readContent(take?: Parameters<ZipPackage['xml']>[1]): XmlElement {
    const root = this.zip.xml('content.xml', (element, ancestors) => {
      if (ancestors.length === 1) this.addStyles(element);
      return ancestors[1]?.name === 'body' && (take?.(element, ancestors) ?? false);
    });
    if (!root) throw new Error('its part content.xml is missing');
    return root;
  }

  /** `kind` is a style's family, or the element's name for what has none, such as `list-style`. */
  findStyle(kind: string, name: string | undefined): XmlElement | undefined {
    return this.elements.get(`${kind} ${name}`);
  }

  /** A style and those that it is based on, the nearest first. */
  findLineage(family: string, name: string | undefined): XmlElement[] {
    const lineage: XmlElement[] = [];
    for (let style = this.findStyle(family, name); style && lineage.length < MAX_INHERITANCE;) {
      lineage.push(style);
      style = this.findStyle(family, attribute(style, 'parent-style-name'));
    }
    return lineage;
  }

  findProperty(family: string, name: string | undefined, property: string): string | undefined {
    return this.findLineage(family, name)
      .map((style) => attribute(findChild(style, `${family}-properties`), property))
      .find((value) => value !== undefined);
  }

  /** Holds only what the style sets, so that it can be laid over another. */
  findTextStyle(family: string, name: string | undefined): TextStyle {
    const key = `${family} ${name}`;
    let style = this.textStyles.get(key);
    if (style) return style;
    style = {};
    for (const element of this.findLineage(family, name).reverse()) {
      this.applyTextProperties(style, findChild(element, 'text-properties'));
    }
    this.textStyles.set(key, style);
    return style;
  }

  private applyTextProperties(style: TextStyle, properties: XmlElement | undefined): void {
    const [weight, line, display, fontName, family, position] = [
      'font-weight',
      'text-line-through-style',
      'display',
      'font-name',
      'font-family',
      'text-position',
    ].map((name) => attribute(properties, name));
    const font =
      family ?? attribute(this.findStyle('font-face', fontName), 'font-family') ?? fontName;
    if (weight) style.isBold = weight === 'bold' || Number(weight) >= 600;
    if (line) style.isStruck = line !== 'none';
    if (display) style.isHidden = display === 'none';
    if (font) style.font = font;
    if (position)
      style.script = toScript(parseFloat(position.replace('super', '1').replace('sub', '-1')));
  }

  private addStyles(list: XmlElement): void {
    for (const element of childElements(list)) {
      const kind = element.name === 'style' ? attribute(element, 'family') : element.name;
      const name = attribute(element, 'name');
      if (name !== undefined) this.elements.set(`${kind} ${name}`, element);
    }
  }
}
