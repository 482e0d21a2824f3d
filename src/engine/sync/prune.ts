import { deletionMode, mustHold } from './deletion-guard.js';
import type { Listing } from './listing.js';
import type { SeenSet } from './seen-set.js';
import { confirmAbsences, takeSnapshot } from './snapshot.js';
import { ANY_REASON, type AbsenceReason, type SyncState } from './store.js';
import type { ReadingRun, SyncRun } from './sync-run.js';

export function mayDelete({ source }: ReadingRun, state: SyncState): boolean {
  return deletionMode(source.deletion.mode, state.windowed ?? source.windowed) !== 'never';
}

function isSnapshotDue({ source, options }: SyncRun, state: SyncState): boolean {
  if (state.snapshotDue || options.prune || options.allowDeletions) return true;
  return Date.now() - (state.snapshotAt ?? 0) >= source.deletion.snapshotEveryMs;
}

/** Notes what a complete snapshot lacks. Without one, nothing is missing. */
export async function findMissing(run: SyncRun, listing: Listing, seen: SeenSet): Promise<void> {
  if (listing.incomplete !== undefined) return;
  if (!listing.sawEverything) {
    if (!isSnapshotDue(run, listing.state)) return;
    await takeSnapshot(run, seen);
  }
  await confirmAbsences(run, seen);

  for await (const stored of run.store.keys()) {
    run.signal.throwIfAborted();
    const missing = stored.filter(({ id, absence }) => absence === null && !seen.has(id));
    const returned = stored.filter(({ id, absence }) => absence === 'missing' && seen.has(id));
    if (missing.length + returned.length === 0) continue;
    await run.store.noteAbsences(
      missing.map(({ id }) => id),
      returned.map(({ id }) => id),
    );
  }
  listing.update({ snapshotDue: false, snapshotAt: Date.now() });
}

/** Deletes what is absent, unless the guard holds it. `total` is the size before this run. */
export async function deleteAbsent(run: SyncRun, listing: Listing, total: number): Promise<void> {
  const { store, source, options } = run;
  const reasons: AbsenceReason[] = listing.incomplete === undefined ? ANY_REASON : ['removed'];
  if (source.rekeys) await store.approveReplaced();

  const absent = await store.countUnapproved(reasons);
  if (mustHold(source.deletion, { absent, total, allowed: options.allowDeletions })) {
    run.counts.held = absent;
    run.log('warn', `Holding ${absent} deletions, of ${total} documents, for a person to approve.`);
  } else if (absent > 0) {
    await store.approve(reasons);
  }
  await store.deleteApproved(reasons);
}
