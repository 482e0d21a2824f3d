import type { Item } from '../../sdk/contract/connector.js';
import { Arrivals } from './arrivals.js';
import { compare } from './compare.js';
import { Loss, nextStep, type Absence } from './deletion-guard.js';
import { scopeOf, screen } from './filter.js';
import { Gaps } from './gaps.js';
import { statusFor } from './item-errors.js';
import { toEntries } from './page-entries.js';
import { countChildren, isAllowed, mayDelete, weigh } from './prune.js';
import { findReplaced } from './replaced.js';
import { SeenSet } from './seen-set.js';
import { askRemote, listKeys, needsSecondLook } from './snapshot.js';
import type { StoredDocument, StoredKey } from './store.js';
import type { ReadingRun } from './sync-run.js';
import type { SyncResult } from './sync.js';

/** Returns whether the item would be downloaded. */
function predict(run: ReadingRun, item: Item, stored: StoredDocument | undefined): boolean {
  const { counts, source } = run;
  const difference = compare(item, stored, source);
  const error = difference === 'content_changed' ? screen(item, source) : undefined;
  counts.listed += 1;
  if (difference === 'unchanged') {
    counts.unchanged += 1;
  } else if (error) {
    counts[statusFor(error) === 'skipped' ? 'skipped' : 'failed'] += 1;
    run.log('info', `Would skip ${item.key}: ${error.message}`);
  } else {
    counts[stored ? 'updated' : 'added'] += 1;
    run.log('info', `Would ${stored ? 'update' : 'add'} ${item.key}`);
  }
  return difference === 'content_changed' && !error;
}

type FindAbsence = (document: StoredKey) => Absence | null;

/** The source's documents, each with the absence that a run would find. */
async function* foresee({ store }: ReadingRun, findAbsence: FindAbsence) {
  for await (const stored of store.keys()) {
    yield stored.map((document) => ({ ...document, absence: findAbsence(document) }));
  }
}

/** Gives the reason `replaced` to the absences whose content would be served under other keys. */
async function withMoves(
  run: ReadingRun,
  findAbsence: FindAbsence,
  arrivals: Arrivals,
): Promise<FindAbsence> {
  const absent = new SeenSet();
  for await (const documents of foresee(run, findAbsence)) {
    for (const { id, absence } of documents) if (absence) absent.add(id);
  }
  if (absent.size === 0) return findAbsence;
  const replaced = await findReplaced(run, absent, arrivals);
  return (document) =>
    replaced.has(document.id) ? { state: 'absent', reason: 'replaced' } : findAbsence(document);
}

const needsApproval = ({ absence }: StoredKey) =>
  absence !== null && absence.state !== 'approved' && absence.reason !== 'replaced';

async function predictDeletions(run: ReadingRun, findAbsence: FindAbsence): Promise<void> {
  const loss = new Loss(run.store.baselines);
  let unapproved = 0;
  for await (const documents of foresee(run, findAbsence)) {
    await weigh(run, loss, documents);
    unapproved += documents.filter(needsApproval).length;
  }

  const isMassLoss = loss.isMass(run.source.deletion);
  const evidence = { isMassLoss, isAllowed: isAllowed(run, unapproved), isConfirmed: true };
  for await (const documents of foresee(run, findAbsence)) {
    const absent = documents.filter(({ absence }) => absence);
    const children = await countChildren(run, absent);
    for (const { id, key, absence } of absent) {
      if (!absence) continue;
      const inside = children.get(id)?.total ?? 0;
      if (nextStep(absence, evidence) === 'delete') run.counts.deleted += 1 + inside;
      else run.counts.held += 1;
      const company = inside > 0 ? `, with the documents inside it: ${inside}` : '';
      const cause = absence.reason === 'replaced' ? ', which seems to have moved' : '';
      run.log('info', `Would delete ${key}${cause}${company}`);
    }
  }
  const { held } = run.counts;
  if (held > 0) run.log('warn', `These ${held} deletions would be held for a person to approve.`);
}

/** Lists everything and logs what a run would do. Downloads nothing and writes nothing. */
export async function dryRun(run: ReadingRun): Promise<SyncResult> {
  const [seen, excluded, gaps] = [new SeenSet(), new SeenSet(), new Gaps()];
  const arrivals = new Arrivals();
  const inScope = scopeOf(run.source.filter);

  for await (const page of run.connection.load()) {
    run.signal.throwIfAborted();
    const entries = toEntries(page, run.source.id, inScope);
    const found = await run.store.lookUp([...entries.keys()]);
    const storedById = new Map(found.map((stored) => [stored.id, stored]));
    for (const [id, entry] of entries) {
      if (entry === 'filtered') excluded.add(id);
      if (typeof entry !== 'object' || !seen.add(id)) continue;
      const stored = storedById.get(id);
      if (!predict(run, entry, stored)) continue;
      if (stored) arrivals.addChanged(id);
      else arrivals.addNew(entry);
    }
    for (const gap of page.gaps ?? []) gaps.add(gap);
  }

  if (mayDelete(run, { windowed: run.connection.windowed ?? run.state.windowed })) {
    const first = { seen, gaps: gaps.all };
    const looks = (await needsSecondLook(run, first))
      ? [first, await listKeys(run, first)]
      : [first];
    for (const gap of looks.flatMap((look) => look.gaps)) gaps.add(gap);
    looks.push(await askRemote(run, looks, gaps));
    const findAbsence: FindAbsence = (document) => {
      const { id, absence } = document;
      if (seen.has(id)) return null;
      if (excluded.has(id)) return absence ?? { state: 'absent', reason: 'filtered' };
      if (looks.some((look) => look.seen.has(id)) || gaps.hide(document)) return null;
      return absence ?? { state: 'absent', reason: 'missing' };
    };
    await predictDeletions(run, await withMoves(run, findAbsence, arrivals));
  }
  return { gaps: gaps.all };
}
