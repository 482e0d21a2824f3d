import { deletionMode, Loss, nextStep, type Absence } from './deletion-guard.js';
import { gapId, isUnbounded } from './gaps.js';
import type { Listed, Listing } from './listing.js';
import { findReplaced } from './replaced.js';
import { SeenSet } from './seen-set.js';
import type { StoredKey, SyncState } from './store.js';
import type { ReadingRun, SyncRun } from './sync-run.js';

const CAUSES: Record<Absence['reason'], string> = {
  removed: 'were removed from the remote',
  missing: 'are missing from the remote',
  filtered: 'are left out by the filter',
  replaced: 'have another key',
};

export function mayDelete({ source }: ReadingRun, state: SyncState): boolean {
  return deletionMode(source.deletion.mode, state.windowed ?? source.windowed) !== 'never';
}

/** Whether a person has let this many deletions through. */
export function isAllowed({ source, options }: ReadingRun, count: number): boolean {
  if (source.deletion.mode === 'always') return true;
  return count > 0 && count <= (options.allowDeletions ?? 0);
}

const lists = (snapshot: Listed[], id: string) => snapshot.some(({ seen }) => seen.has(id));

/** Notes which documents the snapshot lacks, and which have come back. */
async function noteAbsences(run: SyncRun, listing: Listing, snapshot: Listed[]): Promise<void> {
  let isInDoubt = false;
  for await (const stored of run.store.keys()) {
    run.signal.throwIfAborted();
    const missing: string[] = [];
    const returned: string[] = [];
    for (const document of stored) {
      const { id, absence } = document;
      if (lists(snapshot, id)) {
        if (absence?.reason === 'missing') returned.push(id);
      } else if (!absence && !listing.gaps.hide(document)) {
        // A snapshot can lag behind what a poll has just brought. The next one will tell.
        if (listing.polled?.some((seen) => seen.has(id))) isInDoubt = true;
        else missing.push(id);
      }
    }
    // While they were away, they may have changed.
    if (returned.length > 0) listing.update({ reloadDue: true });
    if (missing.length + returned.length > 0) await run.store.noteAbsences(missing, returned);
  }
  const gaps = listing.gaps.all;
  const snapshotDue = isInDoubt || gaps.some(isUnbounded);
  listing.update({ snapshotDue, snapshotAt: Date.now(), snapshotGaps: gaps.map(gapId) });
}

export async function countChildren({ store }: ReadingRun, documents: StoredKey[]) {
  const counts = await store.countChildren(documents.map(({ id }) => id));
  return new Map(counts.map((count) => [count.id, count]));
}

/** Counts items into a loss, each with the documents that would go with it. */
export async function weigh(run: ReadingRun, loss: Loss, items: StoredKey[]): Promise<void> {
  const children = await countChildren(run, items);
  for (const { id, servedAt, absence } of items) {
    loss.count(servedAt, absence, 1 + (children.get(id)?.served ?? 0));
  }
}

async function hasAbsentParent(run: SyncRun): Promise<boolean> {
  for await (const absent of run.store.absentKeys()) {
    if ((await countChildren(run, absent)).size > 0) return true;
  }
  return false;
}

type AbsenceCounts = Record<Absence['state'], number>;
/** A document's absence as the guard is to see it. */
type Judge = (document: StoredKey, absence: Absence) => Absence;

const sum = ({ absent, held, approved }: AbsenceCounts) => absent + held + approved;
const asStored: Judge = (_document, absence) => absence;

async function isMassLoss(run: SyncRun, absences: AbsenceCounts, judge: Judge): Promise<boolean> {
  const { store, source } = run;
  if (absences.absent === 0) return false;
  if (sum(absences) <= source.deletion.minCount && !(await hasAbsentParent(run))) return false;
  const loss = new Loss(store.baselines);
  for await (const stored of store.keys()) {
    const judged = stored.map((one) =>
      one.absence ? { ...one, absence: judge(one, one.absence) } : one,
    );
    await weigh(run, loss, judged);
  }
  return loss.isMass(source.deletion);
}

/** Tells the documents that have moved from those that are lost. Undefined where none has moved. */
async function judgeMoves(run: SyncRun, isConfirmed: (document: StoredKey) => boolean) {
  const absent = new SeenSet();
  for await (const documents of run.store.absentKeys()) {
    for (const { id } of documents) absent.add(id);
  }
  const replaced = await findReplaced(run, absent);
  // What only an earlier snapshot lacked may be back.
  const hasMoved = (document: StoredKey, { reason }: Absence) =>
    replaced.has(document.id) && (reason !== 'missing' || isConfirmed(document));

  let [moved, unapproved] = [0, 0];
  for await (const documents of run.store.absentKeys()) {
    for (const document of documents) {
      if (hasMoved(document, document.absence)) moved += 1;
      else if (document.absence.state !== 'approved') unapproved += 1;
    }
  }
  const judge: Judge = (document, absence) =>
    hasMoved(document, absence) ? { ...absence, reason: 'replaced' } : absence;
  return moved > 0 ? { judge, unapproved } : undefined;
}

/** Takes each absent document one step through the guard. */
async function applyGuard(
  run: SyncRun,
  listing: Listing,
  absences: AbsenceCounts,
  snapshot?: Listed[],
): Promise<void> {
  const { store, counts } = run;
  const isConfirmed = (document: StoredKey) =>
    snapshot !== undefined &&
    !listing.gaps.hide(document) &&
    (document.absence?.reason === 'filtered' || !lists(snapshot, document.id));

  // Finding moves walks the whole source, which a small loss and an idle poll can do without.
  const looksMassive = await isMassLoss(run, absences, asStored);
  const hasNews = snapshot !== undefined || counts.added + counts.updated > 0;
  const mayHaveMoved = looksMassive || (absences.held > 0 && hasNews);
  const moves = mayHaveMoved ? await judgeMoves(run, isConfirmed) : undefined;
  const judge = moves?.judge ?? asStored;
  const facts = {
    isMassLoss: looksMassive && (!moves || (await isMassLoss(run, absences, judge))),
    isAllowed: isAllowed(run, moves?.unapproved ?? absences.absent + absences.held),
  };
  const stepFor = (document: StoredKey & { absence: Absence }) =>
    nextStep(judge(document, document.absence), { ...facts, isConfirmed: isConfirmed(document) });
  const findsDrift = listing.polled !== undefined && !listing.expectsDeletions;

  // Holding comes first: after a crash among the deletions, the rest would look like a small loss.
  const newlyHeld = new Map<Absence['reason'], number>();
  for (const step of facts.isMassLoss ? ['hold', 'delete'] : ['delete']) {
    for await (const documents of store.absentKeys()) {
      run.signal.throwIfAborted();
      const due = documents.filter((document) => stepFor(document) === step);
      if (due.length === 0) continue;
      const ids = due.map(({ id }) => id);
      const reasons = due.map(({ absence }) => absence.reason);
      if (step === 'hold') {
        await store.hold(ids);
        for (const reason of reasons) newlyHeld.set(reason, (newlyHeld.get(reason) ?? 0) + 1);
      } else {
        const drift = findsDrift ? reasons.filter((reason) => reason === 'missing').length : 0;
        await store.delete(ids, drift);
      }
    }
  }
  for (const [reason, count] of newlyHeld) {
    run.log('warn', `Holding ${count} deletions for a person to approve. They ${CAUSES[reason]}.`);
  }
}

/** Deletes what is absent, unless the guard holds it. Without a snapshot, nothing is missing. */
export async function prune(run: SyncRun, listing: Listing, snapshot?: Listed[]): Promise<void> {
  const { store, counts } = run;
  if (snapshot) await noteAbsences(run, listing, snapshot);
  let absences = await store.countAbsences();
  if (sum(absences) > 0) {
    await applyGuard(run, listing, absences, snapshot);
    absences = await store.countAbsences();
  }

  counts.held = absences.held;
  const isSettled = sum(absences) === 0 && listing.gaps.all.length === 0;
  if (isSettled) await store.advanceBaselines(snapshot !== undefined);
}
