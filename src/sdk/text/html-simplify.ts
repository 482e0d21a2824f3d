import { captionOf, toGrid, type Grid } from './html-table.js';
import { findAll, textContent, type HtmlElement, type HtmlNode } from './html-tree.js';

interface Place {
  baseUrl: string | undefined;
  /** Table cells, headings and links hold one line of Markdown. */
  oneLine: boolean;
}

const names = (list: string) => new Set(list.split(' '));
const INLINE = names('b strong i em code del s');
const STRUCTURE = names('p ul ol li blockquote hr br');
const BLOCKS = names(
  'div section article main header footer aside nav address center form fieldset legend figure figcaption ' +
    'details summary dl dt dd table caption tr td th pre h1 h2 h3 h4 h5 h6',
);
const ALIASES = new Map(
  Object.entries({ tt: 'code', kbd: 'code', samp: 'code', strike: 'del', menu: 'ul' }),
);
const SAFE_URL = /^(?:(?:https?|ftp|mailto|tel):|[^:]*(?:[/?#]|$))/i;

/** Rewrites a tree with only the elements that Markdown has, since the converter passes the rest on as HTML. */
export function simplifyHtml(root: HtmlElement, baseUrl: string | undefined): string {
  return childrenOf(root, { baseUrl, oneLine: false });
}

function childrenOf(element: HtmlElement, place: Place): string {
  return element.children.map((child) => simplify(child, place)).join('');
}

function simplify(node: HtmlNode, place: Place): string {
  if (typeof node === 'string') return escapeHtml(node.replace(/[ \t\r\n\u00a0]+/g, ' '));
  const name = ALIASES.get(node.name) ?? node.name;
  if (name === 'a') return link(node, place);
  if (name === 'img') return image(node, place);
  if (name === 'input') return checkbox(node);
  if (name === 'sup') return superscript(node, place);
  if (INLINE.has(name))
    return holdsBlocks(node) ? childrenOf(node, place) : inline(name, childrenOf(node, place));
  if (!isBlock(name)) return childrenOf(node, place);
  if (place.oneLine) return ` ${name === 'li' ? '• ' : ''}${childrenOf(node, place)} `;
  return block(name, node, place);
}

function block(name: string, element: HtmlElement, place: Place): string {
  if (name === 'br' || name === 'hr') return `<${name}>`;
  if (name === 'pre') return preformatted(element);
  if (/^h\d$/.test(name))
    return inline(name, childrenOf(element, { ...place, oneLine: true }).trim());
  const grid = name === 'table' ? toGrid(element) : undefined;
  if (grid) return table(element, grid, place);
  const content = childrenOf(element, place);
  if (name === 'ol')
    return `<ol start="${Number.parseInt(element.attributes.start ?? '', 10) || 1}">${content}</ol>`;
  const tag = STRUCTURE.has(name) ? name : 'div';
  return name === 'li' && !content.trim() ? '' : `<${tag}>${content}</${tag}>`;
}

function inline(name: string, content: string): string {
  return content.trim() ? `<${name}>${content}</${name}>` : content;
}

function table(element: HtmlElement, grid: Grid, place: Place): string {
  const line = (cell?: HtmlElement) =>
    cell ? childrenOf(cell, { ...place, oneLine: true }).trim() : '';
  const width = grid.reduce((widest, slots) => Math.max(widest, slots.length), 0);
  const rows = grid.map((slots, row) => {
    const cells = Array.from({ length: row === 0 ? width : slots.length }, (_, column) =>
      line(slots[column]),
    );
    return `<tr><td>${cells.join('</td><td>')}</td></tr>`;
  });
  return `${inline('p', line(captionOf(element)))}<table>${rows.join('')}</table>`;
}

function preformatted(element: HtmlElement): string {
  const marked = [element, ...findAll(element, ({ name }) => name === 'code')];
  const classes = marked.map(({ attributes }) => attributes.class ?? '').join(' ');
  const language = /\blang(?:uage)?-([\w+#-]+)/.exec(classes)?.[1];
  const code = escapeHtml(
    textContent(element)
      .replace(/^\r?\n/, '')
      .trimEnd(),
  );
  return (
    code && `<pre><code${language ? ` class="language-${language}"` : ''}>${code}</code></pre>`
  );
}

function link(element: HtmlElement, place: Place): string {
  const { href } = element.attributes;
  const content = childrenOf(element, place);
  if (href?.startsWith('#')) return /^[\s#¶§🔗\u200b]*$/u.test(content) ? '' : content;
  const url = resolve(href, place);
  if (!url || !content.trim() || holdsBlocks(element)) return content;
  return `<a href="${escapeHtml(url)}">${content}</a>`;
}

function image({ attributes }: HtmlElement, place: Place): string {
  const alt = escapeHtml(attributes.alt?.replace(/\s+/g, ' ').trim() ?? '');
  const url = resolve(attributes.src, place);
  return alt && url ? `<img src="${escapeHtml(url)}" alt="${alt}">` : alt;
}

function checkbox({ attributes }: HtmlElement): string {
  if (attributes.type !== 'checkbox' || attributes.disabled === undefined) return '';
  return attributes.checked === undefined ? '☐ ' : '☑ ';
}

/** Ten squared must not read as 102. */
function superscript(element: HtmlElement, place: Place): string {
  const content = childrenOf(element, place);
  return /^[-−+]?\d/.test(content) ? `^${content}` : content;
}

function resolve(reference: string | undefined, { baseUrl }: Place): string | undefined {
  const url = reference?.trim();
  if (!url || !SAFE_URL.test(url)) return undefined;
  return URL.canParse(url, baseUrl) ? new URL(url, baseUrl).href : url;
}

function isBlock(name: string): boolean {
  return STRUCTURE.has(name) || BLOCKS.has(name);
}

function holdsBlocks(element: HtmlElement): boolean {
  return findAll(element, ({ name }) => name !== 'br' && isBlock(name)).length > 0;
}

function escapeHtml(text: string): string {
  return text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('"', '&quot;');
}
