import type { Gap } from '../../sdk/contract/page.js';
import { throwIfOutage } from './gaps.js';
import { Listing } from './listing.js';
import { Pipeline } from './pipeline.js';
import { mayDelete, prune } from './prune.js';
import { takeSnapshotIfDue } from './snapshot.js';
import type { SyncRun } from './sync-run.js';

export interface SyncResult {
  /** What could not be listed. */
  gaps: Gap[];
}

/** One run: makes the stored documents equal to the source, at the least cost. */
export async function sync(run: SyncRun): Promise<SyncResult> {
  const pipeline = new Pipeline(run);
  const listing = new Listing(run, pipeline);
  try {
    await listing.catchUp();
    throwIfOutage(listing.gaps.all);

    // A snapshot that fails also fails the run, but only after the work that needs none.
    const [snapshot] = await Promise.allSettled([takeSnapshotIfDue(run, listing)]);
    await pipeline.drain();

    if (mayDelete(run, listing.state)) {
      await prune(run, listing, snapshot.status === 'fulfilled' ? snapshot.value : undefined);
    }

    for await (const items of run.store.failedItems()) await pipeline.retry(items);
    await pipeline.drain();

    if (snapshot.status === 'rejected') throw snapshot.reason;
    throwIfOutage(listing.gaps.all);
    return { gaps: listing.gaps.all };
  } finally {
    // Whatever stopped the run, what it has fetched is kept, with its checkpoint.
    await pipeline.settle();
  }
}
