import { parseXml, type XmlElement } from '../../sdk/text/xml-tree.js';

/** Namespaces by the prefix that the readers use for them. A feed's own elements have none. */
const NAMESPACES: [RegExp, string][] = [
  [/w3\.org\/2005\/atom|purl\.org\/atom\/ns/i, 'atom:'],
  [/purl\.org\/rss\/1\.0\/modules\/content/i, 'content:'],
  [/purl\.org\/dc\/elements/i, 'dc:'],
  [/purl\.org\/dc\/terms/i, 'dcterms:'],
  [/search\.yahoo\.com\/mrss/i, 'media:'],
  [/itunes\.com\/dtds/i, 'itunes:'],
  [/w3\.org\/1999\/xhtml/i, 'xhtml:'],
  [/w3\.org\/1999\/02\/22-rdf-syntax/i, 'rdf:'],
  [/purl\.org\/syndication\/history/i, 'fh:'],
  [/purl\.org\/atompub\/tombstones/i, 'at:'],
  [/w3\.org\/2007\/app/i, 'app:'],
  [/^$|purl\.org\/rss\/1\.0\/?$|netscape\.com\/rdf|userland\.com|harvard\.edu/i, ''],
];
const VOID_TAG = /^(br|hr|img|input|meta|source|wbr|col|embed)$/;
const MAX_DEPTH = 255;

export interface Element {
  /** In lower case, with the usual prefix of its namespace. */
  name: string;
  attributes: Record<string, string | undefined>;
  children: (Element | string)[];
  /** From `xml:base`, or else the feed's URL. */
  baseUrl: string;
  isClosed: boolean;
}

/** The usual prefix for each declared one. A scope inherits from its parent's. */
type Scope = Record<string, string | undefined>;

function scopeIn(outer: Scope, attributes: Record<string, string>): Scope {
  let scope = outer;
  for (const [name, uri] of Object.entries(attributes)) {
    if (name !== 'xmlns' && !name.startsWith('xmlns:')) continue;
    if (scope === outer) scope = Object.create(outer) as Scope;
    const prefix = name.slice('xmlns:'.length);
    // An unknown default namespace is taken as the feed's own.
    scope[prefix] = NAMESPACES.find(([pattern]) => pattern.test(uri))?.[1] ?? (prefix && 'other:');
  }
  return scope;
}

/** An undeclared prefix is taken at its word. */
function nameIn(scope: Scope, spelled: string): string {
  const colon = spelled.indexOf(':');
  const usual = scope[spelled.slice(0, Math.max(0, colon))];
  return usual === undefined ? spelled : usual + spelled.slice(colon + 1);
}

function toFeedElement(element: XmlElement, outer: Scope, outerUrl: string): Element {
  const { qualifiedName, attributes, isClosed } = element;
  const scope = scopeIn(outer, attributes);
  const base = attributes['xml:base'];
  const baseUrl = (base && URL.parse(base, outerUrl)?.href) || outerUrl;
  const children = element.children.map((child) =>
    typeof child === 'string' ? child : toFeedElement(child, scope, baseUrl),
  );
  return { name: nameIn(scope, qualifiedName), attributes, children, baseUrl, isClosed };
}

/** Feeds are often not well-formed, so this reads on. Undefined where elements nest too deeply. */
export function parseFeedXml(xml: string, url: string): Element | undefined {
  const document = parseXml(xml, { maxDepth: MAX_DEPTH, lowerCaseNames: true });
  return document && toFeedElement(document, Object.create(null) as Scope, url);
}

export const elementsIn = (parent: Element | undefined): Element[] =>
  (parent?.children ?? []).filter((child) => typeof child !== 'string');

export const localName = ({ name }: Element): string => name.slice(name.indexOf(':') + 1);

export const isVoid = (element: Element): boolean => VOID_TAG.test(localName(element));

export function textIn(node: Element | string): string {
  return typeof node === 'string' ? node : node.children.map(textIn).join('');
}

/** XML leaves named entities such as `&nbsp;` unread, and those stay for HTML to read. */
function escaped(text: string): string {
  return text
    .replace(/&(?=#|amp;|lt;|gt;|quot;|apos;|\w+=)/g, '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('"', '&quot;');
}

/** In XHTML the text is text. Elsewhere it is HTML source, even between real elements. */
export function htmlIn(parent: Element, isXhtml: boolean): string {
  const parts = parent.children.map((child) => {
    if (typeof child === 'string') return isXhtml ? escaped(child) : child;
    const attributes = Object.entries(child.attributes).map(
      ([n, v = '']) => ` ${n}="${escaped(v)}"`,
    );
    const closing = isVoid(child) ? '' : `</${localName(child)}>`;
    return `<${localName(child)}${attributes.join('')}>${htmlIn(child, isXhtml)}${closing}`;
  });
  return parts.join('');
}
