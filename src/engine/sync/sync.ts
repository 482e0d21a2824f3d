import { Listing } from './listing.js';
import { Pipeline } from './pipeline.js';
import { deleteAbsent, findMissing, mayDelete } from './prune.js';
import type { SyncRun } from './sync-run.js';

export interface SyncResult {
  /** Why a part of the remote could not be listed. */
  incomplete?: string;
}

/** One run: makes the stored documents equal to the source, at the least cost. */
export async function sync(run: SyncRun): Promise<SyncResult> {
  const pipeline = new Pipeline(run);
  const listing = new Listing(run, pipeline);
  try {
    const documentsBefore = await run.store.documentCount();

    await listing.catchUp();

    if (mayDelete(run, listing.state)) {
      await findMissing(run, listing, pipeline.seen);
      await deleteAbsent(run, listing, documentsBefore);
    }

    for await (const items of run.store.failedItems()) {
      await pipeline.add({ items }, { isRetry: true });
    }
    await pipeline.drain();
    return { incomplete: listing.incomplete };
  } finally {
    // Whatever stopped the run, what it has fetched is kept, with its checkpoint.
    await pipeline.settle();
  }
}
