import { z } from 'zod';
import type { Content, Item } from '../../contract/connector.js';
import type { AtlassianSite } from './site.js';

const locator = z.union([z.object({ download: z.string() }), z.object({ id: z.string() })]);

/** An item is an attachment at a path of the site, or a document to be written from its id. */
export async function fetchFrom(
  site: AtlassianSite,
  item: Item,
  write: (id: string) => Promise<string>,
): Promise<Content> {
  const place = locator.parse(item.locator);
  if ('download' in place) return { body: await site.download(place.download) };
  return { body: await write(place.id), mediaType: 'text/markdown' };
}
