import type { Item, ItemFailure, Page } from '../../sdk/contract/connector.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { documentId } from './ids.js';
import { type ErrorInfo } from '../../base/errors.js';

type Entry = Item | 'removed' | 'filtered';

const UNREAD = 'unread:';

/** A stand-in for an entry of which the listing could tell no more than the key. */
export const isUnread = (item: Item): boolean => item.fingerprint.startsWith(UNREAD);

export function toUnreadItem(key: string, error: ErrorInfo): Item {
  return { key, fingerprint: UNREAD + fingerprintOf(error) };
}

function toItem({ key, code, message, item }: ItemFailure): Item {
  const error = { code, message };
  return { ...(item ?? toUnreadItem(key, error)), error };
}

/** The last word of a page on each document id: its item, or why it is no document. */
export function toEntries(
  page: Page,
  sourceId: string,
  inScope: (item: Item) => boolean,
): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (const key of page.removed?.keys ?? []) entries.set(documentId(sourceId, key), 'removed');
  for (const item of [...(page.failed ?? []).map(toItem), ...page.items]) {
    entries.set(documentId(sourceId, item.key), inScope(item) ? item : 'filtered');
  }
  return entries;
}
