import { z } from 'zod';
import {
  caption,
  checkDepth,
  codeBlock,
  escapeHtml,
  link,
  tag,
  task,
} from '../../sdk/records/markup.js';

const text = z.string().optional().catch(undefined);
const number = z.coerce.number().optional().catch(undefined);

const attributes = z
  .object({
    text,
    title: text,
    url: text,
    href: text,
    alt: text,
    shortName: text,
    language: text,
    panelType: text,
    state: text,
    level: number,
    order: number,
    colspan: number,
    rowspan: number,
    timestamp: number,
  })
  .catch({});

// One level at a time, so that the depth can be checked on the way down.
const adfNode = z
  .object({
    type: z.string(),
    text,
    attrs: attributes,
    marks: z.array(z.object({ type: z.string(), attrs: attributes })).catch([]),
    content: z.array(z.unknown()).catch([]),
  })
  .catch({ type: '', attrs: {}, marks: [], content: [] });
type AdfNode = z.infer<typeof adfNode>;

const TAGS = new Map(
  Object.entries({
    paragraph: 'p',
    blockquote: 'blockquote',
    bulletList: 'ul',
    taskList: 'ul',
    decisionList: 'ul',
    listItem: 'li',
    decisionItem: 'li',
    table: 'table',
    tableRow: 'tr',
    mediaSingle: 'p',
    mediaGroup: 'p',
    strong: 'strong',
    em: 'em',
    code: 'code',
    strike: 'del',
  }),
);

function wrapped(type: string, html: string): string {
  const name = TAGS.get(type);
  return name ? tag(name, html) : html;
}

function dayOf(timestamp = NaN): string {
  const time = new Date(timestamp);
  return Number.isNaN(time.getTime()) ? '' : time.toISOString().slice(0, 10);
}

function toHtml(node: AdfNode, inner: string): string {
  const { type, attrs } = node;
  const { colspan, rowspan } = attrs;
  switch (type) {
    case 'text':
      return node.marks.reduce(
        (html, mark) =>
          mark.type === 'link' ? link(mark.attrs.href, html) : wrapped(mark.type, html),
        escapeHtml(node.text ?? ''),
      );
    case 'heading':
      return tag(`h${Math.min(Math.max(attrs.level ?? 1, 1), 6)}`, inner);
    case 'orderedList':
      return tag('ol', inner, { start: attrs.order });
    case 'taskItem':
    case 'blockTaskItem':
      return task(attrs.state === 'DONE', inner);
    case 'tableHeader':
    case 'tableCell':
      return tag(type === 'tableHeader' ? 'th' : 'td', inner, { colspan, rowspan });
    case 'codeBlock':
      return codeBlock(
        node.content.map((part) => adfNode.parse(part).text).join(''),
        attrs.language,
      );
    case 'panel':
      return tag('blockquote', caption(attrs.panelType) + inner);
    case 'expand':
    case 'nestedExpand':
      return caption(attrs.title) + inner;
    case 'hardBreak':
      return '<br>';
    case 'rule':
      return '<hr>';
    case 'mention':
    case 'status':
    case 'emoji':
      return escapeHtml(attrs.text ?? attrs.shortName ?? '');
    case 'date':
      return dayOf(attrs.timestamp);
    case 'inlineCard':
      return link(attrs.url);
    case 'blockCard':
    case 'embedCard':
      return tag('p', link(attrs.url));
    case 'media':
    case 'mediaInline':
      return attrs.alt ? escapeHtml(`(attachment: ${attrs.alt}) `) : link(attrs.url);
    default:
      return wrapped(type, inner);
  }
}

/** Atlassian Document Format. Of a node of unknown type, the content is kept. */
export function adfToHtml(value: unknown, depth = 0): string {
  checkDepth(depth);
  const node = adfNode.parse(value);
  return toHtml(node, node.content.map((child) => adfToHtml(child, depth + 1)).join(''));
}
