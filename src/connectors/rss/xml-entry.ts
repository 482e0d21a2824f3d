import { isUtf8 } from 'node:buffer';
import {
  hasMarkup,
  oneLine,
  plainTitle,
  webUrl,
  htmlToPlainLine,
} from '../../sdk/records/unlabelled-html.js';
import { isoTimeOf } from '../../base/time.js';
import type { Body, Entry } from './feed.js';
import { elementsIn, htmlIn, isVoid, localName, textIn, type Element } from './feed-element.js';

// Each list is in order of preference.
const IDS = ['guid', 'atom:id', 'id'];
const TITLES = ['title', 'atom:title', 'dc:title', 'media:title', 'itunes:title'];
const BODIES = [
  ...['content:encoded', 'atom:content', 'content', 'xhtml:body', 'description', 'atom:summary'],
  ...['summary', 'dc:description', 'media:description', 'itunes:summary'],
];
const UPDATED = ['atom:updated', 'updated', 'atom:modified', 'dcterms:modified'];
const PUBLISHED = [
  'pubdate',
  'atom:published',
  'published',
  'atom:issued',
  'dc:date',
  'dcterms:issued',
];
const AUTHORS = ['dc:creator', 'atom:author', 'author', 'itunes:author'];
const CATEGORIES = ['category', 'atom:category', 'dc:subject'];

export const isEntry = ({ name }: Element) => /^(atom:)?(item|entry)$/.test(name);

/** An element that was left open has swallowed those that follow it. */
function collectFields(parent: Element): Element[] {
  return elementsIn(parent).flatMap((field) => {
    if (isEntry(field)) return [];
    return !field.isClosed || field.name === 'media:group'
      ? [field, ...collectFields(field)]
      : field;
  });
}

/** Only what precedes a swallowed element belongs to one that was left open. */
function ownText(field: Element): string {
  const [start] = field.children;
  if (field.isClosed) return textIn(field).trim();
  return typeof start === 'string' ? start.trim() : '';
}

type Kind = 'xhtml' | 'html' | 'text' | 'unlabelled' | 'binary';

function classifyContent(field: Element): Kind {
  const type = field.attributes.type?.toLowerCase().trim();
  if (field.name.startsWith('xhtml:') || /xhtml|[/+]xml$/.test(type ?? '')) return 'xhtml';
  if (type === undefined) return 'unlabelled';
  if (type.includes('html')) return 'html';
  return type.includes('/') && !type.startsWith('text/') ? 'binary' : 'text';
}

function readSource(field: Element, kind: Kind): string {
  const { mode } = field.attributes;
  if (mode === 'base64') return Buffer.from(textIn(field), 'base64').toString();
  const isRealXhtml =
    kind === 'xhtml' && (field.name === 'xhtml:body' || elementsIn(field).length > 0);
  return kind === 'text' ? textIn(field) : htmlIn(field, isRealXhtml);
}

function readBody(field: Element): Body | undefined {
  const kind = classifyContent(field);
  let source = readSource(field, kind).trim();
  if (kind === 'binary') {
    // Atom wraps every other media type in base64, even those that are text.
    const bytes = Buffer.from(source, 'base64');
    source = isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : '';
  }
  const mayBeHtml = kind === 'unlabelled' || kind === 'binary';
  const isHtml = mayBeHtml ? hasMarkup(source) : kind !== 'text';
  return source ? { source, isHtml, baseUrl: field.baseUrl } : undefined;
}

function readTitle(field: Element): string {
  const kind = classifyContent(field);
  const source = readSource(field, kind);
  if (kind === 'html' || kind === 'xhtml') return htmlToPlainLine(source);
  return kind === 'text' ? oneLine(source) : plainTitle(source);
}

function readLinks(links: Element[], relation: string): string[] {
  const isPage = ({ attributes }: Element) => Number(/html/.test(attributes.type ?? 'html'));
  return links
    .filter(({ attributes }) => (attributes.rel ?? 'alternate') === relation)
    .sort((a, b) => isPage(b) - isPage(a))
    .flatMap((link) => webUrl(link.attributes.href ?? ownText(link), link.baseUrl) ?? []);
}

function readLabel(field: Element): string {
  const name = elementsIn(field).find((part) => localName(part) === 'name');
  return plainTitle(field.attributes.label ?? field.attributes.term ?? ownText(name ?? field));
}

export function isDraft(entry: Element): boolean {
  const control = elementsIn(entry).find(({ name }) => name === 'app:control');
  return elementsIn(control).some((flag) => flag.name === 'app:draft' && ownText(flag) === 'yes');
}

export function readEntry(entry: Element): Entry {
  const fields = collectFields(entry);
  const named = (names: string[]) => names.flatMap((n) => fields.filter(({ name }) => name === n));
  const first = <Value>(names: string[], read: (field: Element) => Value | undefined) =>
    named(names).map(read).find(Boolean);
  const timeOf = (field: Element) => isoTimeOf(ownText(field));

  const links = named(['link', 'atom:link']);
  const permalink = first(['guid'], (guid) =>
    guid.attributes.ispermalink === 'false' ? undefined : webUrl(ownText(guid)),
  );
  const enclosures = named(['enclosure']).flatMap(
    (enclosure) => webUrl(enclosure.attributes.url, enclosure.baseUrl) ?? [],
  );
  const leftOpen = fields.find((field) => !field.isClosed && !isVoid(field));
  return {
    id: first(IDS, ownText) ?? entry.attributes['rdf:about'],
    url: readLinks(links, 'alternate')[0] ?? permalink,
    title: first(TITLES, readTitle),
    body: first(BODIES, readBody),
    published: first(PUBLISHED, timeOf),
    updated: first(UPDATED, timeOf),
    authors: named(AUTHORS).map(readLabel),
    categories: named(CATEGORIES).map(readLabel),
    enclosures: [...enclosures, ...readLinks(links, 'enclosure')],
    damage: leftOpen && `The entry's <${localName(leftOpen)}> is never closed.`,
  };
}
