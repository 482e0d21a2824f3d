import { htmlToMarkdown } from '../../sdk/text/html-to-markdown.js';
import { escapeMarkdown } from '../../sdk/text/markdown.js';
import type { Item, ItemFailure } from '../../sdk/contract/connector.js';
import { messageOf } from '../../base/errors.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import type { Entry } from './feed.js';
import { offload } from '../../sdk/text/offload.js';

const MARK_CHARS = 12;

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

/** The keys of the last reading's entries, each under a mark by which the entry is known again. */
export type KnownKeys = Record<string, string>;

/** Guid and link mark an entry through its edits, unless another entry has the same two. */
function withMarks(entries: Entry[]) {
  const identified = entries.map((entry) => {
    const pair = entry.id || entry.url ? fingerprintOf(entry.id, entry.url) : undefined;
    return { entry, identity: identityOf(entry), pair };
  });
  const owners = groupOwners(identified, ({ pair }) => (pair ? [pair] : []));
  return identified.map(({ entry, identity, pair }) => {
    const marks = pair && owners.get(pair)?.size === 1 ? [identity, pair] : [identity];
    return { entry, identity, marks: marks.map((mark) => mark.slice(0, MARK_CHARS)) };
  });
}

function groupOwners<One extends { identity: string }>(all: One[], names: (one: One) => string[]) {
  const owners = new Map<string, Set<string>>();
  for (const one of all) {
    for (const name of names(one)) {
      owners.set(name, (owners.get(name) ?? new Set<string>()).add(one.identity));
    }
  }
  return owners;
}

/**
 * By key: the guid, else the link, else a hash. One that different entries share is passed over.
 * Which are shared changes as the window moves, so an entry that is known keeps its key.
 */
export function byKey(entries: Entry[], known: KnownKeys = {}) {
  const marked = withMarks(entries).map((one) => {
    return { ...one, kept: one.marks.map((mark) => known[mark]).find(Boolean) };
  });
  const owners = groupOwners(marked, ({ entry, kept }) => [...candidateKeys(entry), kept ?? '']);
  const keepers = groupOwners(marked, ({ kept }) => (kept ? [kept] : []));
  const keyed = new Map<string, Entry>();
  const keys: KnownKeys = {};
  for (const { entry, identity, marks, kept } of marked) {
    const own = candidateKeys(entry).find((one) => owners.get(one)?.size === 1) ?? identity;
    const key = kept && keepers.get(kept)?.size === 1 ? kept : own;
    for (const mark of marks) keys[mark] = key;
    const twin = keyed.get(key);
    if (!twin || (entry.updated ?? '') > (twin.updated ?? '')) keyed.set(key, entry);
  }
  return { keyed, keys };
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

export async function toItems(entries: Map<string, Entry>, fullText: boolean) {
  const items: Item[] = [];
  const failed: ItemFailure[] = [];
  for (const [key, entry] of entries) {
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
