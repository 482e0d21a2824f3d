import type { Item } from '../../sdk/contract/connector.js';
import { compare } from './compare.js';
import { mustHold } from './deletion-guard.js';
import { scopeOf, screen } from './filter.js';
import { toEntries } from './page-entries.js';
import { statusFor } from './item-errors.js';
import { mayDelete } from './prune.js';
import { SeenSet } from './seen-set.js';
import { confirmAbsences } from './snapshot.js';
import type { StoredDocument } from './store.js';
import type { ReadingRun } from './sync-run.js';
import type { SyncResult } from './sync.js';

function predict(run: ReadingRun, item: Item, stored: StoredDocument | undefined): void {
  const { counts, source } = run;
  const difference = compare(item, stored, source.filter);
  const error = difference === 'content_changed' ? screen(item, source.filter) : undefined;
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
}

async function predictDeletions(run: ReadingRun, seen: SeenSet): Promise<void> {
  await confirmAbsences(run, seen);
  let absent = 0;
  for await (const stored of run.store.keys()) {
    for (const { key } of stored.filter(({ id }) => !seen.has(id))) {
      absent += 1;
      run.log('info', `Would delete ${key}`);
    }
  }
  const total = await run.store.documentCount();
  const allowed = run.options.allowDeletions;
  const isHeld = mustHold(run.source.deletion, { absent, total, allowed });
  run.counts[isHeld ? 'held' : 'deleted'] = absent;
  if (isHeld) run.log('warn', `These ${absent} deletions would be held for a person to approve.`);
}

/** Lists everything and logs what a run would do. Downloads nothing and writes nothing. */
export async function dryRun(run: ReadingRun): Promise<SyncResult> {
  const seen = new SeenSet();
  const inScope = scopeOf(run.source.filter);
  let { windowed } = run.state;
  let incomplete: string | undefined;

  for await (const page of run.connection.load()) {
    run.signal.throwIfAborted();
    const entries = toEntries(page, run.source.id, inScope);
    const found = await run.store.lookUp([...entries.keys()]);
    const storedById = new Map(found.map((stored) => [stored.id, stored]));
    for (const [id, item] of entries) {
      if (item && seen.add(id)) predict(run, item, storedById.get(id));
    }
    incomplete ??= page.gaps?.[0]?.message;
    windowed = run.connection.windowed ?? windowed;
  }

  if (incomplete === undefined && mayDelete(run, { windowed })) await predictDeletions(run, seen);
  return { incomplete };
}
