import { ConnectorError } from '../../base/errors.js';
import { documentId } from './ids.js';
import type { SeenSet } from './seen-set.js';
import type { ReadingRun } from './sync-run.js';

async function* currentKeys({ connection }: ReadingRun): AsyncIterable<string[]> {
  if (connection.snapshot) {
    yield* connection.snapshot();
    return;
  }
  for await (const page of connection.load()) {
    if (page.incomplete !== undefined) throw new ConnectorError('remote', page.incomplete);
    yield [...page.items, ...(page.failed ?? [])].map(({ key }) => key);
  }
}

/** Adds every current key to `seen`, or throws. */
export async function takeSnapshot(run: ReadingRun, seen: SeenSet): Promise<void> {
  for await (const keys of currentKeys(run)) {
    run.signal.throwIfAborted();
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
