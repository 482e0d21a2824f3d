import { z } from 'zod';
import { unless } from '../../sdk/network/responses.js';
import { checkDepth, codeBlock, escapeHtml, link, tag, task } from '../../sdk/records/markup.js';
import type { NotionApi } from './api.js';
import { plainText, richText, richTextHtml } from './rich-text.js';

const block = z.looseObject({
  id: z.string(),
  type: z.string().default('unsupported'),
  has_children: z.boolean().default(false),
});
type Block = z.infer<typeof block>;

const details = z.object({
  rich_text: richText.optional(),
  caption: richText.optional(),
  cells: z.array(richText).optional(),
  title: z.union([z.string(), richText.transform(plainText)]).optional(),
  checked: z.boolean().optional(),
  language: z.string().optional(),
  expression: z.string().optional(),
  name: z.string().optional(),
  url: z.string().optional(),
  external: z.object({ url: z.string() }).optional(),
  page_id: z.string().optional(),
  database_id: z.string().optional(),
});

/** The first two are documents of their own. Notion refuses to open the third. */
const UNOPENED = new Set(['child_page', 'child_database', 'unsupported']);
const FILES = new Set(['image', 'video', 'audio', 'pdf', 'file']);
const LISTS = new Map([
  ['bulleted_list_item', 'ul'],
  ['to_do', 'ul'],
  ['numbered_list_item', 'ol'],
]);

const urlOf = (id: string) => `https://www.notion.so/${id.replaceAll('-', '')}`;

function toHtml(one: Block, children: string): string {
  const { type } = one;
  const held = details.parse(one[type] ?? {});
  const text = richTextHtml(held.rich_text);
  const caption = richTextHtml(held.caption);

  // The page's title is the first level.
  const heading = /^heading_([1-5])$/.exec(type);
  if (heading) return tag(`h${Number(heading[1]) + 1}`, text) + children;
  if (type === 'to_do') return task(held.checked ?? false, text + children);
  if (LISTS.has(type)) return tag('li', text + children);
  if (FILES.has(type)) {
    // A file that Notion holds has a link that expires within the hour, so it is only named.
    const label = caption || escapeHtml(held.name ?? '');
    return tag(
      'p',
      held.external ? link(held.external.url, label) : label && `(${type}: ${label})`,
    );
  }
  switch (type) {
    case 'quote':
    case 'callout':
      return tag('blockquote', tag('p', text) + children);
    case 'code':
      return codeBlock(plainText(held.rich_text), held.language) + tag('p', caption);
    case 'equation':
      return codeBlock(held.expression ?? '', 'math');
    case 'divider':
      return '<hr>';
    case 'table':
      return tag('table', children);
    case 'table_row':
      return tag('tr', (held.cells ?? []).map((cell) => tag('td', richTextHtml(cell))).join(''));
    case 'child_page':
    case 'child_database':
      return tag('p', link(urlOf(one.id), escapeHtml(held.title ?? '')));
  }
  const linked = held.page_id ?? held.database_id;
  const own = link(
    linked ? urlOf(linked) : held.url,
    text || caption || escapeHtml(held.title ?? ''),
  );
  return (own && tag('p', own)) + children;
}

/** All the blocks in a page or block, to any depth. */
export async function blocksHtml(api: NotionApi, id: string, depth = 0): Promise<string> {
  checkDepth(depth);
  let html = '';
  let openList: string | undefined;
  for (const one of await api.all({ url: `blocks/${id}/children` }, block)) {
    // A synced block can show an original that is not shared with the integration.
    const isOpened = one.has_children && !UNOPENED.has(one.type);
    const children = isOpened && (await unless(['not_found'], blocksHtml(api, one.id, depth + 1)));

    // Notion has list items, but no lists.
    const list = LISTS.get(one.type);
    if (list !== openList) html += (openList ? `</${openList}>` : '') + (list ? `<${list}>` : '');
    openList = list;
    html += toHtml(one, children || '');
  }
  return openList ? `${html}</${openList}>` : html;
}
