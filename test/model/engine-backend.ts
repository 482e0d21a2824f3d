import { ConnectorError } from '../../src/base/errors.js';
import { NO_COUNTS } from '../../src/engine/sync/counts.js';
import { sync } from '../../src/engine/sync/sync.js';
import { pendingGaps, sourceGap, toCoverage } from '../../src/modules/runs/coverage.js';
import { MemoryStore, Tables } from '../../src/testing/memory-store.js';
import { resources } from '../../src/testing/plain-resources.js';
import { GUARD, type Backend, type OpenBackend, type Request, type Settings } from './backend.js';
import type { PartedRemote } from './parted-remote.js';

const MAX_BYTES = 1024;
const DAY_MS = 86_400_000;

/** The real `sync()` on a store in memory. What the service does around a run is imitated. */
class EngineBackend implements Backend {
  private readonly tables = new Tables();
  private lease: AbortController;
  private gaps = null;

  constructor(
    private readonly remote: PartedRemote,
    private settings: Settings,
  ) {}

  async configure(settings: Settings) {
    const scope = ({ folders, excluded }: Settings) => `${folders}/${excluded}`;
    if (scope(settings) !== scope(this.settings)) {
      for (const [, absence] of this.tables.inState('absent')) absence.reason = 'missing';
      this.tables.state = {};
      this.gaps = null;
    }
    if (settings.mode === 'never') this.tables.absences.clear();
    this.settings = settings;
  }

  async run({ options = {}, through, lastWrite = Infinity }: Request) {
    for (const [, absence] of this.tables.inState('held')) {
      if (absence.number <= through) absence.state = 'approved';
    }
    const lease = (this.lease = new AbortController());
    let writes = 0;
    const store = new MemoryStore(this.tables, () => {
      if (writes++ > lastWrite) lease.abort();
      lease.signal.throwIfAborted();
    });
    try {
      const { gaps } = await sync({
        source: this.toSource(),
        options: through === undefined ? options : { prune: true },
        connection: this.remote.connect({ note: this.settings.folders.join('') }),
        store,
        state: this.tables.state,
        resources,
        counts: { ...NO_COUNTS },
        signal: lease.signal,
        log: () => undefined,
      });
      lease.signal.throwIfAborted();
      const { absent, held, approved } = await store.countAbsences();
      const failed = this.countOutdated();
      this.gaps = [...gaps, ...pendingGaps({ failed, held, waiting: absent + approved })];
      return true;
    } catch (error) {
      if (!(error instanceof ConnectorError) && error !== lease.signal.reason) throw error;
      this.gaps = [sourceGap('remote', error.message)];
      return false;
    }
  }

  async cancel() {
    this.lease.abort();
  }

  async view() {
    const { documents, replica } = this.tables;
    const served = [...documents.values()].filter(({ text }) => text);
    const held = this.tables.inState('held');
    return {
      keys: [...documents.values()].map(({ record }) => record.key),
      texts: Object.fromEntries(served.map(({ record, text }) => [record.key, text])),
      replica: Object.fromEntries(replica),
      held: held.map(([id]) => documents.get(id).record.key),
      through: Math.max(0, ...held.map(([, { number }]) => number)),
      isComplete: toCoverage({ gaps: this.gaps, completeAt: null }).complete,
    };
  }

  private countOutdated() {
    const { documents, absences } = this.tables;
    return [...documents].filter(([id, it]) => it.record.error && !absences.has(id)).length;
  }

  private toSource() {
    const { excluded, mode } = this.settings;
    const exclude = excluded.map((folder) => `${folder}/`);
    return {
      id: 'source',
      filter: { include: ['**'], exclude, maxBytes: MAX_BYTES, images: false },
      extraction: { ocr: 'off', languages: [], archives: false },
      deletion: { ...GUARD, mode, snapshotEveryMs: DAY_MS },
      reloadEveryMs: null,
      maxChars: null,
      keepOriginals: false,
      windowed: false,
    };
  }
}

export const engineBackend: OpenBackend = async (remote, settings) =>
  new EngineBackend(remote, settings);
