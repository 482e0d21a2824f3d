import { setMaxListeners } from 'node:events';
import { storableText } from '../../base/storable.js';
import type { Item, Page } from '../../sdk/contract/connector.js';
import { FairBudget } from '../../base/fair-budget.js';
import { Committer } from './committer.js';
import { compare, isNews } from './compare.js';
import type { AbsenceReason } from './deletion-guard.js';
import { scopeOf } from './filter.js';
import { documentId } from './ids.js';
import { Ingester, type Task } from './ingest.js';
import type { Outcome, Sighting } from './outcome.js';
import { toEntries } from './page-entries.js';
import { mayDelete } from './prune.js';
import { SeenSet } from './seen-set.js';
import type { StoredDocument, SyncState } from './store.js';
import type { SyncRun } from './sync-run.js';
import { Unpacker } from './unpacker.js';

/** Items between listing and commit, and so the most downloads that a crash can repeat. */
const WINDOW_ITEMS = 900;
const WINDOW_BYTES = 192 * 1024 * 1024;

/** Takes pages through compare, fetch, extract and commit, with all stages at work at once. */
export class Pipeline {
  private listing = { seen: new SeenSet(), excluded: new SeenSet(), findsDrift: false };
  /** What earlier listings of this run have counted. */
  private readonly seenEarlier: SeenSet[] = [];
  /** Changes to documents whose key tends to come again. Only a listing's last word counts. */
  private readonly deferred = new Map<string, () => Promise<void>>();
  private deferredState?: SyncState;
  private readonly window = {
    items: new FairBudget(WINDOW_ITEMS),
    bytes: new FairBudget(WINDOW_BYTES),
  };
  private readonly uncommitted = new Set<string>();
  private readonly working = new Set<Promise<void>>();
  private readonly failure = new AbortController();
  private readonly signal: AbortSignal;
  private readonly ingester: Ingester<Outcome>;
  private readonly committer: Committer;
  private readonly inScope: (item: Item) => boolean;

  constructor(private readonly run: SyncRun) {
    this.signal = AbortSignal.any([run.signal, this.failure.signal]);
    setMaxListeners(0, this.signal);
    const stoppable = { ...run, signal: this.signal };
    const unpacker = new Unpacker(stoppable, (outcome) => this.committer.commit(outcome));
    this.ingester = new Ingester(stoppable, (extracted) => unpacker.finish(extracted));
    this.committer = new Committer(run.store, (error) => this.failure.abort(error));
    this.inScope = scopeOf(run.source.filter);
  }

  /** A checksum of the keys that the filter left out of the last listing, and a snapshot names. */
  get excluded(): number {
    return this.listing.excluded.checksum;
  }

  /** Every item from now on goes into `seen`. */
  beginListing(seen: SeenSet, findsDrift: boolean): void {
    this.seenEarlier.push(this.listing.seen);
    this.listing = { seen, excluded: new SeenSet(), findsDrift };
  }

  /** Resolves once work on every item has begun, which holds a fast listing back. */
  async add(page: Page): Promise<void> {
    const entries = toEntries(page, this.run.source.id, this.inScope);
    const prefixes = page.removed?.under ?? [];
    if (prefixes.length > 0) {
      await this.endListing();
      await this.drain();
    }
    for (const prefix of prefixes) await this.removeUnder(prefix, entries);

    const partId = page.partId && storableText(page.partId);
    const storedById = await this.lookUp([...entries.keys()]);
    const owned = this.findOwned(page);
    for (const [id, entry] of entries) {
      const stored = storedById.get(id);
      if (entry === 'filtered' && !owned.has(id)) this.listing.excluded.add(id);
      if (typeof entry === 'object') await this.take(id, entry, stored, partId);
      else if (stored && stored.absenceReason !== entry) await this.remove(id, entry);
      else this.deferred.delete(id);
    }
  }

  /** The ids of the items that a snapshot leaves to their owners. */
  private findOwned({ items, failed = [] }: Page): Set<string> {
    const { connection, source } = this.run;
    const owned = [...items, ...failed].filter(
      ({ key }) => connection.ownerKey?.(key) !== undefined,
    );
    return new Set(owned.map(({ key }) => documentId(source.id, key)));
  }

  /** Fetches items that an earlier run could not. */
  async retry(items: Item[]): Promise<void> {
    const entries = toEntries({ items }, this.run.source.id, this.inScope);
    const storedById = await this.lookUp([...entries.keys()]);
    for (const [id, item] of entries) {
      if (typeof item !== 'object') continue;
      await this.ingest({ id, item, stored: storedById.get(id), isRetry: true, releases: [] });
    }
  }

  async endListing(): Promise<void> {
    if (this.signal.aborted) return;
    for (const start of this.deferred.values()) await start();
    this.deferred.clear();
    if (this.deferredState) this.reach(this.deferredState);
  }

  /** The state is stored with, or after, everything added so far. */
  reach(state: SyncState): void {
    this.deferredState = this.deferred.size > 0 ? state : undefined;
    if (!this.deferredState) this.committer.reach(state);
  }

  /** Commits everything added so far, or throws why it could not. */
  async drain(): Promise<void> {
    await this.settle();
    this.signal.throwIfAborted();
  }

  /** Commits all that can still be committed. */
  async settle(): Promise<void> {
    await Promise.all(this.working);
    await this.committer.flush();
  }

  private async lookUp(ids: string[]): Promise<Map<string, StoredDocument>> {
    // A later word on a document must not overtake an earlier one.
    if (ids.some((id) => this.uncommitted.has(id))) await this.drain();
    const found = await this.run.store.lookUp(ids);
    this.signal.throwIfAborted();
    return new Map(found.map((stored) => [stored.id, stored]));
  }

  private take(id: string, item: Item, stored: StoredDocument | undefined, partId?: string) {
    const { counts, source } = this.run;
    const isRepeat = !this.listing.seen.add(id);
    const isFirstSight = !isRepeat && !this.seenEarlier.some((seen) => seen.has(id));
    const wasDeferred = this.deferred.delete(id);
    if (isFirstSight) counts.listed += 1;

    const difference = compare(item, stored, source);
    if (stored && difference === 'unchanged') {
      if ((isFirstSight || wasDeferred) && !stored.fresh) counts.unchanged += 1;
      // An item that stands in two parts belongs to the first.
      const hasMoved = !isRepeat && partId !== undefined && partId !== stored.partId;
      if (hasMoved) return this.commit({ kind: 'moved', id, partId });
      return stored.absenceReason ? this.commit({ kind: 'returned', id }) : undefined;
    }

    const drift = this.listing.findsDrift && isNews(item, stored);
    const sighting: Sighting = { partId, repeated: isRepeat, drift };
    const start = () =>
      difference === 'description_changed'
        ? this.commit({ kind: 'described', id, item, sighting })
        : this.ingest({ id, item, stored, sighting, isRetry: false, releases: [] });
    if (!stored?.repeated || this.deferred.size >= WINDOW_ITEMS) return start();
    this.deferred.set(id, start);
    return undefined;
  }

  private async removeUnder(prefix: string, spared: Map<string, unknown>): Promise<void> {
    for await (const keys of this.run.store.keys(prefix)) {
      for (const { id, absence } of keys) {
        if (!absence && !spared.has(id)) await this.remove(id, 'removed');
      }
    }
  }

  private async remove(id: string, reason: AbsenceReason): Promise<void> {
    const { connection, state } = this.run;
    this.deferred.delete(id);
    const windowed = connection.windowed ?? state.windowed;
    if (mayDelete(this.run, { windowed })) await this.commit({ kind: 'removed', id, reason });
  }

  private ingest(task: Task): Promise<void> {
    const { id, item, releases } = task;
    const bytes = Math.min(item.size ?? 0, this.run.source.filter.maxBytes, WINDOW_BYTES);
    task.onSpooled = () => releases.unshift(this.widenWindow(bytes));
    return this.start(id, bytes, releases, () => this.ingester.ingest(task));
  }

  /** Files that wait on disk, and so take no memory, get a window for each worker that reads them. */
  private widenWindow(heldBytes: number): () => void {
    const workers = this.run.resources.countWorkers?.() ?? 1;
    return this.window.bytes.lend(heldBytes - Math.ceil(heldBytes / workers));
  }

  private commit(outcome: Outcome): Promise<void> {
    return this.start(outcome.id, 0, [], () => Promise.resolve(outcome));
  }

  private async start(
    id: string,
    bytes: number,
    releases: (() => void)[],
    work: () => Promise<Outcome>,
  ): Promise<void> {
    this.signal.throwIfAborted();
    releases.push(await this.window.items.take());
    releases.push(await this.window.bytes.take(bytes));
    this.uncommitted.add(id);
    const ticket = this.committer.expect(() => {
      this.uncommitted.delete(id);
      for (const release of releases) release();
    });
    const working = work()
      .then((outcome) => this.committer.deliver(ticket, outcome))
      .catch((error: unknown) => {
        this.committer.abandon(ticket);
        this.failure.abort(error);
      })
      .finally(() => this.working.delete(working));
    this.working.add(working);
  }
}
