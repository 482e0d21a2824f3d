import { z } from 'zod';
import { convertHtml } from '../../sdk/text/html-to-markdown.js';
import type { Content, Item } from '../../sdk/contract/connector.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { renderDiscussion, type Comment } from '../../sdk/records/discussion.js';
import type { NotionApi } from './api.js';
import { blocksHtml } from './blocks.js';
import { fieldsIn, properties, titleIn } from './properties.js';
import { richText, richTextHtml } from './rich-text.js';
import { parent } from './scope.js';
import { mapInSeries } from '../../base/map-in-series.js';

/** The minute of the edit, and one more for the clocks of Notion's servers to differ. */
const SETTLING_MS = 2 * 60_000;

export const notionPage = z.object({
  id: z.string(),
  url: z.string(),
  parent,
  created_time: z.string(),
  last_edited_time: z.string(),
  in_trash: z.boolean().optional(),
  is_archived: z.boolean().optional(),
  properties,
});
export type NotionPage = z.infer<typeof notionPage>;

export const isGone = (page: NotionPage) => Boolean(page.in_trash || page.is_archived);

const locator = z.object({ title: z.string(), fields: z.record(z.string(), z.array(z.string())) });

const comment = z.object({
  created_time: z.string(),
  rich_text: richText,
  display_name: z.object({ resolved_name: z.string().nullish() }).optional(),
});

interface Circumstances {
  /** What a row's database says of itself. */
  database: Record<string, string[]>;
  /** By the remote's clock. */
  listedAt: string;
}

export function pageItem(
  api: NotionApi,
  page: NotionPage,
  { database, listedAt }: Circumstances,
): Item {
  const { id, url, last_edited_time: updatedAt } = page;
  const title = titleIn(page.properties);
  const fields = { ...database, ...fieldsIn(page.properties) };
  // Edit times are whole minutes. While that minute lasts, another edit would not show in them.
  const isSettled = Date.parse(listedAt) - Date.parse(updatedAt) >= SETTLING_MS;
  const seenAt = isSettled ? undefined : listedAt;
  return {
    key: id,
    fingerprint: fingerprintOf(updatedAt, seenAt, title, fields, api.config.comments),
    path: title,
    title,
    url,
    mediaType: 'text/markdown',
    updatedAt,
    metadata: { database: page.parent.database_id },
    locator: { title, fields: { Link: [url], ...fields } },
  };
}

const toMarkdown = (html: string) => convertHtml(html, { baseUrl: 'https://www.notion.so/' });

async function commentsOn(api: NotionApi, id: string): Promise<Comment[]> {
  const comments = await api.all({ url: 'comments', query: { block_id: id } }, comment);
  return mapInSeries(comments, async (said) => ({
    author: said.display_name?.resolved_name,
    at: said.created_time,
    body: await toMarkdown(richTextHtml(said.rich_text)),
  }));
}

export async function fetchPage(api: NotionApi, item: Item): Promise<Content> {
  const body = await toMarkdown(await blocksHtml(api, item.key));
  const comments = api.config.comments ? await commentsOn(api, item.key) : [];
  const document = renderDiscussion({ ...locator.parse(item.locator), body, comments });
  return { body: document, mediaType: 'text/markdown' };
}
