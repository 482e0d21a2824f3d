import { htmlToMarkdown } from '../../sdk/text/html-to-markdown.js';
import { escapeMarkdown } from '../../sdk/text/markdown.js';
import type { Item, ItemFailure } from '../../sdk/contract/connector.js';
import { messageOf } from '../../base/errors.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import type { Entry } from './feed.js';
import { offload } from '../../sdk/text/offload.js';

/** Entries that agree in this are copies, or Atom's versions, of one entry. */
function identityOf({ id, url, title, published, updated, body }: Entry): string {
  return fingerprintOf(id, url, title, published, id && updated ? null : body?.source);
}

/** In order of preference. Title and date keep an entry's key through an edit of its text. */
function candidateKeys(entry: Entry): string[] {
  const { id, url, title, published } = entry;
  const dated = title && published && fingerprintOf(title, published);
  return [id, url, dated].filter((key): key is string => Boolean(key));
}

/** By key: the guid, else the link, else a hash. One that different entries share is passed over. */
export function byKey(entries: Entry[]): Map<string, Entry> {
  const identified = entries.map((entry) => ({ entry, identity: identityOf(entry) }));
  const owners = new Map<string, Set<string>>();
  for (const { entry, identity } of identified) {
    for (const key of candidateKeys(entry)) {
      owners.set(key, (owners.get(key) ?? new Set<string>()).add(identity));
    }
  }
  const keyed = new Map<string, Entry>();
  for (const { entry, identity } of identified) {
    const key = candidateKeys(entry).find((own) => owners.get(own)?.size === 1) ?? identity;
    const twin = keyed.get(key);
    if (!twin || (entry.updated ?? '') > (twin.updated ?? '')) keyed.set(key, entry);
  }
  return keyed;
}

/** Puts the title on top, unless the text already starts with it. */
export function titled(title: string | undefined, markdown: string): string {
  const text = markdown.trim();
  const heading = title ? `# ${escapeMarkdown(title)}` : '';
  if (!heading || text.split('\n', 1)[0] === heading) return text;
  return `${heading}\n\n${text}`.trim();
}

export function toMarkdown({ title, body }: Entry): string {
  if (!body?.isHtml) return titled(title, escapeMarkdown(body?.source ?? ''));
  return titled(title, htmlToMarkdown(body.source, { baseUrl: body.baseUrl }));
}

const convertEntry = offload(import.meta.url, toMarkdown);

async function toItem(key: string, entry: Entry, fullText: boolean): Promise<Item> {
  const { title, url, published, updated } = entry;
  const lists = (['authors', 'categories', 'enclosures'] as const)
    .map((name) => [name, [...new Set(entry[name].filter(Boolean))]] as const)
    .filter(([, list]) => list.length > 0);
  const text = await convertEntry(entry);
  const item = {
    key,
    title,
    url,
    updatedAt: updated ?? published,
    metadata: { ...Object.fromEntries(lists), ...(published && { published }) },
    mediaType: 'text/markdown',
  };
  // Entries change without a new date, and an article changes without a new summary.
  if (!fullText || !url) return { ...item, fingerprint: fingerprintOf(text), text };
  return { ...item, fingerprint: fingerprintOf(text, url, updated), locator: text };
}

export async function toItems(entries: Entry[], fullText: boolean) {
  const items: Item[] = [];
  const failed: ItemFailure[] = [];
  for (const [key, entry] of byKey(entries)) {
    try {
      if (entry.damage) failed.push({ key, code: 'corrupt', message: entry.damage });
      else items.push(await toItem(key, entry, fullText));
    } catch (error) {
      failed.push({
        key,
        code: 'corrupt',
        message: `The entry is unreadable: ${messageOf(error)}`,
      });
    }
  }
  return { items, failed };
}
