import { ConnectorError } from '../../base/errors.js';
import { documentId } from './ids.js';
import type { SeenSet } from './seen-set.js';
import type { ReadingRun } from './sync-run.js';
import { toSnapshot } from '../../sdk/contract/page.js';

/** Adds every current key to `seen`, or throws. */
export async function takeSnapshot(run: ReadingRun, seen: SeenSet): Promise<void> {
  const { connection } = run;
  for await (const keys of connection.snapshot?.() ?? toSnapshot(connection.load())) {
    run.signal.throwIfAborted();
    if (!Array.isArray(keys)) throw new ConnectorError(keys.code, keys.message);
    for (const key of keys) seen.add(documentId(run.source.id, key));
  }
}

/** Where pages shift while they are read, an item can be missed once: look a second time. */
export async function confirmAbsences(run: ReadingRun, seen: SeenSet): Promise<void> {
  if (!run.connection.shifting) return;
  for await (const stored of run.store.keys()) {
    if (stored.some(({ id }) => !seen.has(id))) return takeSnapshot(run, seen);
  }
}
