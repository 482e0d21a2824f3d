import { ConnectorError } from '../base/errors.js';
import { NO_COUNTS } from '../engine/sync/counts.js';
import { isPermanent } from '../engine/sync/item-errors.js';
import type { RunOptions, SyncSource } from '../engine/sync/sync-run.js';
import { sync } from '../engine/sync/sync.js';
import { closeConnections, testNetwork } from './connection.js';
import { Injector } from './faults.js';
import { MemoryStore, type Row, type Tables } from './memory-store.js';
import { resources } from './plain-resources.js';
import type { Trial } from './trial.js';

/** No guard stands between a wrong listing and a deletion. */
const SOURCE: SyncSource = {
  id: 'source',
  filter: { include: ['**'], exclude: [], maxBytes: 2 ** 19, images: false },
  extraction: { ocr: 'off', languages: [], archives: false },
  deletion: { mode: 'always', maxPercent: 100, minCount: 0, snapshotEveryMs: Infinity },
  reloadEveryMs: null,
  maxChars: null,
  keepOriginals: false,
  windowed: false,
};

/** A run of the real engine. Resolves to whether it would call its coverage complete. */
export async function runEngine(
  trial: Trial,
  tables: Tables,
  options: RunOptions = {},
  injector = new Injector(),
) {
  const store = new MemoryStore(tables, () => undefined);
  const ending = new AbortController();
  const { signal } = ending;
  try {
    const roots = trial.remote.context?.folderRoots ?? [];
    const { gaps } = await injector.during(testNetwork({ signal }), roots, async (network) => {
      const connection = await trial.open({ network, signal });
      const { state } = tables;
      const given = { source: SOURCE, counts: { ...NO_COUNTS }, log: () => undefined };
      return sync({ ...given, options, connection, store, state, resources, signal });
    });
    const isOutdated = ({ record: { status, error, markdownHash } }: Row) =>
      status === 'failed' && (markdownHash !== null || !error || !isPermanent(error.code));
    const hasFailures = [...tables.documents.values()].some(isOutdated);
    return gaps.length === 0 && tables.absences.size === 0 && !hasFailures;
  } catch (error) {
    if (!(error instanceof ConnectorError)) throw error;
    return false;
  } finally {
    ending.abort();
    await closeConnections();
  }
}
