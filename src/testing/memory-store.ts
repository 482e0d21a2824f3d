/* eslint-disable @typescript-eslint/require-await -- A store's methods are asynchronous. */
import type { Item } from '../sdk/contract/connector.js';
import type { Absence, Baselines } from '../engine/sync/deletion-guard.js';
import type { ItemOutcome, Outcome } from '../engine/sync/outcome.js';
import { place, revise, type DocumentRecord, type Placement } from '../engine/sync/revise.js';
import type { SyncState, SyncStore } from '../engine/sync/store.js';

export interface Row extends Placement {
  record: DocumentRecord;
  text?: string;
  retry?: Item;
  syncedAt: number;
  servedAt: number | null;
}

/** What the database keeps of one source. Its clock ticks at each reading. */
export class Tables {
  readonly documents = new Map<string, Row>();
  readonly absences = new Map<string, Absence & { number?: number }>();
  /** What a reader of the feed would hold. */
  readonly replica = new Map<string, string | undefined>();
  readonly baselines = { snapshot: 0, listing: 0 };
  state: SyncState = {};
  private time = 0;

  now() {
    return ++this.time;
  }

  row(id: string): Row {
    const row = this.documents.get(id);
    if (!row) throw new Error(`No document has the id ${id}.`);
    return row;
  }

  inState(wanted: Absence['state']) {
    return [...this.absences].filter(([, { state }]) => state === wanted);
  }
}

/** One run's store. It follows `PostgresSyncStore`, and `checkLease` comes before every write. */
export class MemoryStore implements SyncStore {
  readonly baselines: Baselines;

  constructor(
    private readonly tables: Tables,
    private readonly checkLease: () => void,
  ) {
    this.baselines = { ...tables.baselines, run: tables.now() };
  }

  async lookUp(ids: string[]) {
    const { documents, absences } = this.tables;
    return ids
      .filter((id) => documents.has(id))
      .map((id) => {
        const { record, partId, repeated, syncedAt } = this.tables.row(id);
        const { fingerprint, listingHash, contentHash, mediaType, size, screening } = record;
        return {
          ...{ id, fingerprint, listingHash, contentHash, mediaType, size, screening },
          ...{ partId, repeated, fresh: syncedAt > this.baselines.run, stale: false },
          errorCode: record.error?.code ?? null,
          absenceReason: absences.get(id)?.reason ?? null,
        };
      });
  }

  async *keys(prefix = '') {
    const all = [...this.tables.documents.keys()].map((id) => this.toKey(id));
    yield all.filter(({ key }) => key.startsWith(prefix));
  }

  async *contents() {
    yield [...this.tables.documents.values()].flatMap(({ record, retry, servedAt }) => {
      const { id, key, path, fingerprint, size, contentHash, status } = record;
      if (contentHash === null) return [];
      const state = { awaitsOcr: false, isWhole: status === 'ready' && !retry };
      return { id, path: path ?? key, fingerprint, size, contentHash, servedAt, ...state };
    });
  }

  async countChildren() {
    return [];
  }

  async *absentKeys() {
    yield [...this.tables.absences].map(([id, absence]) => ({
      ...this.toKey(id),
      absence: { ...absence },
    }));
  }

  async *failedItems() {
    const { documents, absences } = this.tables;
    yield [...documents]
      .filter(([id, it]) => it.syncedAt < this.baselines.run && !absences.has(id))
      .flatMap(([, { retry }]) => retry ?? []);
  }

  async countAbsences() {
    const count = (state: Absence['state']) => this.tables.inState(state).length;
    return { absent: count('absent'), held: count('held'), approved: count('approved') };
  }

  async commit(outcomes: Outcome[], state?: SyncState) {
    this.checkLease();
    const { absences } = this.tables;
    const now = this.tables.now();
    for (const outcome of outcomes) {
      if (outcome.kind === 'removed') this.noteAbsence(outcome.id, outcome.reason);
      else absences.delete(outcome.id);
      if (outcome.kind === 'moved') this.tables.row(outcome.id).partId = outcome.partId;
      if ('item' in outcome) this.write(outcome, now);
    }
    if (state) this.tables.state = JSON.parse(JSON.stringify(state)) as SyncState;
  }

  async noteAbsences(missing: string[], returned: string[]) {
    this.checkLease();
    for (const id of missing) this.noteAbsence(id, 'missing');
    for (const id of returned) this.tables.absences.delete(id);
  }

  async hold(ids: string[]) {
    this.checkLease();
    for (const [id, absence] of this.tables.inState('absent')) {
      if (ids.includes(id)) Object.assign(absence, { state: 'held', number: this.tables.now() });
    }
  }

  async delete(ids: string[]) {
    this.checkLease();
    const { documents, absences, replica } = this.tables;
    for (const id of ids) {
      replica.delete(this.tables.row(id).record.key);
      documents.delete(id);
      absences.delete(id);
    }
  }

  async advanceBaselines(hadSnapshot: boolean) {
    this.checkLease();
    const { baselines } = this.tables;
    baselines.listing = this.tables.now();
    if (hadSnapshot) baselines.snapshot = baselines.listing;
  }

  private toKey(id: string) {
    const { record, partId, servedAt } = this.tables.row(id);
    const absence = this.tables.absences.get(id);
    return { id, key: record.key, partId, servedAt, absence: absence ? { ...absence } : null };
  }

  private noteAbsence(id: string, reason: Absence['reason']) {
    const { absences } = this.tables;
    absences.set(id, { state: 'absent', ...absences.get(id), reason });
  }

  private write(outcome: ItemOutcome, now: number) {
    const { documents, replica } = this.tables;
    const previous = documents.get(outcome.id);
    const { document, text, announced } = revise(previous?.record, outcome);
    const isRetried =
      outcome.kind === 'error' ? outcome.retry : outcome.kind === 'described' && previous?.retry;
    const row = {
      record: document,
      ...place(previous, outcome),
      text: text?.markdown.toString() ?? previous?.text,
      retry: isRetried ? outcome.item : undefined,
      syncedAt: now,
      servedAt: document.markdownHash === null ? null : (previous?.servedAt ?? now),
    };
    documents.set(outcome.id, row);
    if (announced) replica.set(document.key, row.text);
  }
}
