import { messageOf, type ErrorInfo } from '../../base/errors.js';
import type { ItemOutcome, Outcome } from './outcome.js';
import { toUnreadItem } from './page-entries.js';
import type { SyncState, SyncStore } from './store.js';

/** Resolves to the error where the store refuses what it was given. Any other error is thrown. */
async function tryCommit(store: SyncStore, outcomes: Outcome[], state?: SyncState) {
  try {
    await store.commit(outcomes, state);
    return undefined;
  } catch (error) {
    if (!store.isRefusal?.(error)) throw error;
    return { error };
  }
}

async function commitFailure(store: SyncStore, outcome: ItemOutcome, cause: unknown) {
  const { id, parentId, item, sighting } = outcome;
  const withdraw = outcome.kind === 'error' && outcome.withdraw;
  const error: ErrorInfo = {
    code: 'internal',
    message: `The document cannot be stored: ${messageOf(cause)}`,
  };
  const failure = {
    kind: 'error',
    id,
    parentId,
    sighting,
    error,
    screening: '',
    withdraw,
  } as const;
  if (!(await tryCommit(store, [{ ...failure, item, retry: true }]))) return;
  // What is refused lies in the item's description, so only its key is kept.
  await store.commit([{ ...failure, item: toUnreadItem(item.key, error), retry: false }]);
}

/** Commits a batch. One that is refused is halved until the item at fault fails alone. */
export async function commitApart(
  store: SyncStore,
  outcomes: Outcome[],
  state?: SyncState,
): Promise<void> {
  const refusal = await tryCommit(store, outcomes, state);
  if (!refusal) return;
  const [first] = outcomes;
  if (!first) throw refusal.error;

  if (state) {
    await commitApart(store, outcomes);
    await store.commit([], state);
  } else if (outcomes.length > 1) {
    const half = Math.ceil(outcomes.length / 2);
    await commitApart(store, outcomes.slice(0, half));
    await commitApart(store, outcomes.slice(half));
  } else {
    if (!('item' in first)) throw refusal.error;
    await commitFailure(store, first, refusal.error);
  }
}
