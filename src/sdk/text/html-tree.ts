import { Parser } from 'htmlparser2';
import { ContentError } from '../../base/errors.js';
import { Visibility } from './html-visibility.js';

export interface HtmlElement {
  name: string;
  attributes: Record<string, string>;
  children: HtmlNode[];
}
export type HtmlNode = HtmlElement | string;

// Unclosed tags nest real pages hundreds deep. Past the first limit elements become siblings.
const TREE_DEPTH = 200;
const MAX_DEPTH = 5000;

/** What a reader of the page would see, as a tree that is shallow enough to walk recursively. */
export function parseHtml(html: string, { showsNoscript = false } = {}): HtmlElement {
  const visibility = new Visibility(showsNoscript);
  const root: HtmlElement = { name: 'root', attributes: {}, children: [] };
  const open: { name: string; parent: HtmlElement }[] = [];
  let current = root;
  const handler = {
    onopentag(name: string, attributes: Record<string, string>) {
      if (open.length >= MAX_DEPTH) {
        throw new ContentError(
          'too_large',
          `The HTML nests deeper than ${MAX_DEPTH} elements. Close its open tags.`,
        );
      }
      const element: HtmlElement = { name, attributes, children: [] };
      const isSeen = visibility.isShown(element);
      if (isSeen) current.children.push(element);
      open.push({ name, parent: current });
      if (!isSeen || open.length <= TREE_DEPTH) current = element;
    },
    ontext(text: string) {
      current.children.push(text);
    },
    onclosetag() {
      current = open.pop()?.parent ?? root;
    },
  };
  const parser = new Parser(handler, { recognizeCDATA: true, recognizeSelfClosing: true });

  // As in browsers, a stray end tag inside a table must not close what is around the table.
  const closeTag = parser.onclosetag.bind(parser);
  parser.onclosetag = (start, end) => {
    const closing = html.slice(start, end).toLowerCase();
    const reached = open.findLast(({ name }) => name === closing || name === 'table');
    if (!reached || reached.name === closing) closeTag(start, end);
  };
  parser.end(html);
  return root;
}

export function childElements(parent: HtmlElement): HtmlElement[] {
  return parent.children.filter((child) => typeof child !== 'string');
}

/** The outermost descendants that match. */
export function findAll(
  parent: HtmlElement,
  matches: (element: HtmlElement) => boolean,
): HtmlElement[] {
  const found: HtmlElement[] = [];
  const visit = (node: HtmlNode) => {
    if (typeof node === 'string') return;
    if (matches(node)) found.push(node);
    else node.children.forEach(visit);
  };
  parent.children.forEach(visit);
  return found;
}

/** A copy without the descendants that match. Code is never searched. */
export function prune(
  parent: HtmlElement,
  matches: (element: HtmlElement) => boolean,
): HtmlElement {
  if (parent.name === 'pre') return parent;
  const children = parent.children
    .filter((child) => typeof child === 'string' || !matches(child))
    .map((child) => (typeof child === 'string' ? child : prune(child, matches)));
  return { ...parent, children };
}

export function textContent(node: HtmlNode): string {
  if (typeof node === 'string') return node;
  if (node.name === 'br') return '\n';
  const text = node.children.map(textContent).join('');
  return node.name === 'div' && !text.endsWith('\n') ? `${text}\n` : text;
}
