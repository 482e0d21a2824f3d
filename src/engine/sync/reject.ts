import type { ErrorInfo } from '../../base/errors.js';
import type { Item } from '../../sdk/contract/connector.js';
import { exceedsFilter, screeningOf, type Rules } from './filter.js';
import type { ItemOutcome } from './outcome.js';
import type { StoredDocument } from './store.js';

/** The outcome of a file that could not be read, or that the source turns down. */
export function reject(
  { id, item, stored }: { id: string; item: Item; stored: StoredDocument | undefined },
  error: ErrorInfo,
  rules: Rules,
): ItemOutcome & { kind: 'error' } {
  const screening = screeningOf(item, rules);
  const withdraw = stored !== undefined && exceedsFilter(stored, rules);
  return { kind: 'error', id, item, error, screening, retry: false, withdraw };
}
