import { z } from 'zod';
import { oneLine, webUrl } from '../../sdk/records/unlabelled-html.js';
import { isoTimeOf } from '../../base/time.js';
import type { Entry, Feed } from './feed.js';

const text = z.string().optional().catch(undefined);
const asList = <Part extends z.ZodType>(part: Part) => z.array(part).catch([]);
const author = z.object({ name: text });

const jsonFeed = z.object({
  version: z.string().includes('jsonfeed'),
  items: z.array(z.unknown()),
});
const jsonItem = z.object({
  id: z.union([z.string(), z.number()]).optional().catch(undefined),
  url: text,
  external_url: text,
  title: text,
  content_html: text,
  content_text: text,
  summary: text,
  date_published: text,
  date_modified: text,
  author: author.optional().catch(undefined),
  authors: asList(author),
  tags: asList(z.string()),
  attachments: asList(z.object({ url: text })),
});

function toEntry(value: unknown, baseUrl: string): Entry {
  const item = jsonItem.safeParse(value).data;
  if (!item) {
    return { authors: [], categories: [], enclosures: [], damage: 'The entry is not an object.' };
  }
  const source = item.content_html || item.content_text || item.summary;
  return {
    id: String(item.id ?? '').trim() || undefined,
    url: webUrl(item.url, baseUrl) ?? webUrl(item.external_url, baseUrl),
    title: oneLine(item.title ?? '') || undefined,
    body: source ? { source, isHtml: Boolean(item.content_html), baseUrl } : undefined,
    published: isoTimeOf(item.date_published),
    updated: isoTimeOf(item.date_modified),
    authors: [...item.authors, item.author].flatMap((person) => person?.name ?? []),
    categories: item.tags,
    enclosures: item.attachments.flatMap(({ url }) => webUrl(url, baseUrl) ?? []),
  };
}

/** JSON Feed 1 or 1.1. Undefined for any other JSON. */
export function readJsonFeed(json: unknown, url: string): Feed | undefined {
  const entries = jsonFeed.safeParse(json).data?.items.map((item) => toEntry(item, url));
  return entries && { entries, deleted: [], isComplete: false };
}
