import type { Item } from '../../sdk/contract/connector.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { exceedsFilter, screeningOf, type Filter } from './filter.js';
import { isPermanent } from './item-errors.js';
import type { StoredDocument } from './store.js';

/** Leaves out the date: a new one alone is no news. */
export const listingHashOf = ({ title, url, metadata, access }: Item): string =>
  fingerprintOf(title, url, metadata, access);

function hasContentOf(item: Item, stored: StoredDocument, filter: Filter): boolean {
  if (stored.stale || stored.fingerprint !== item.fingerprint) return false;
  if (exceedsFilter(stored, filter)) return false;
  if (stored.errorCode === null || stored.fresh) return true;
  return isPermanent(stored.errorCode) && stored.screening === screeningOf(item, filter);
}

/** Whether the listing says something else than it last did. */
export function isNews(item: Item, stored: StoredDocument | undefined): boolean {
  return stored?.fingerprint !== item.fingerprint || stored.listingHash !== listingHashOf(item);
}

export function compare(
  item: Item,
  stored: StoredDocument | undefined,
  filter: Filter,
): 'unchanged' | 'description_changed' | 'content_changed' {
  if (!stored || !hasContentOf(item, stored, filter)) return 'content_changed';
  return stored.listingHash === listingHashOf(item) ? 'unchanged' : 'description_changed';
}
