import { setMaxListeners } from 'node:events';
import type { Item, Page } from '../../sdk/contract/connector.js';
import { Budget } from './budget.js';
import { Committer } from './committer.js';
import { compare } from './compare.js';
import { scopeOf } from './filter.js';
import { Ingester, type Task } from './ingest.js';
import type { Outcome } from './outcome.js';
import { toEntries } from './page-entries.js';
import { SeenSet } from './seen-set.js';
import type { StoredDocument, SyncState } from './store.js';
import type { SyncRun } from './sync-run.js';

/** Items between listing and commit, and so the most downloads that a crash can repeat. */
const WINDOW_ITEMS = 900;
const WINDOW_BYTES = 192 * 1024 * 1024;

/** Takes pages through compare, fetch, extract and commit, with all stages at work at once. */
export class Pipeline {
  /** What is known to be present. */
  seen = new SeenSet();
  /** What an earlier listing of this run has counted. */
  private seenEarlier?: SeenSet;
  private readonly window = { items: new Budget(WINDOW_ITEMS), bytes: new Budget(WINDOW_BYTES) };
  private readonly uncommitted = new Set<string>();
  private readonly working = new Set<Promise<void>>();
  private readonly failure = new AbortController();
  private readonly signal: AbortSignal;
  private readonly ingester: Ingester;
  private readonly committer: Committer;
  private readonly inScope: (item: Item) => boolean;

  constructor(private readonly run: SyncRun) {
    this.signal = AbortSignal.any([run.signal, this.failure.signal]);
    setMaxListeners(0, this.signal);
    this.ingester = new Ingester({ ...run, signal: this.signal });
    this.committer = new Committer(run.store, (error) => this.failure.abort(error));
    this.inScope = scopeOf(run.source.filter);
  }

  /** Resolves once work on every item has begun, which holds a fast listing back. */
  async add(page: Page, { isRetry = false } = {}): Promise<void> {
    const entries = toEntries(page, this.run.source.id, this.inScope);
    const ids = [...entries.keys()];
    // A later word on a document must not overtake an earlier one.
    const prefixes = page.removed?.under ?? [];
    if (prefixes.length > 0 || ids.some((id) => this.uncommitted.has(id))) await this.drain();
    for (const prefix of prefixes) await this.removeUnder(prefix, entries);

    const found = await this.run.store.lookUp(ids);
    this.signal.throwIfAborted();
    const storedById = new Map(found.map((stored) => [stored.id, stored]));
    for (const [id, item] of entries) {
      const stored = storedById.get(id);
      if (item) await this.take({ id, item, stored, isRetry, releases: [] });
      else if (stored && !stored.absent) await this.commit({ kind: 'removed', id });
    }
  }

  /** What was listed so far may have gone since, and only the coming listing can tell. */
  startOver(): void {
    this.seenEarlier = this.seen;
    this.seen = new SeenSet();
  }

  /** The state is stored with, or after, everything added so far. */
  reach(state: SyncState): void {
    this.committer.reach(state);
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

  private take(task: Task): Promise<void> | undefined {
    const { id, item, stored } = task;
    const isFirstSight = !task.isRetry && this.seen.add(id) && !this.seenEarlier?.has(id);
    if (isFirstSight) this.run.counts.listed += 1;
    switch (compare(item, stored, this.run.source.filter)) {
      case 'content_changed':
        return this.start(id, item.size ?? 0, task.releases, () => this.ingester.ingest(task));
      case 'description_changed':
        return this.commit({ kind: 'described', id, item });
      case 'unchanged':
        return this.keep(stored, isFirstSight);
    }
  }

  private keep(stored: StoredDocument | undefined, isFirstSight: boolean) {
    if (isFirstSight && !stored?.fresh) this.run.counts.unchanged += 1;
    return stored?.absent ? this.commit({ kind: 'returned', id: stored.id }) : undefined;
  }

  private async removeUnder(prefix: string, spared: Map<string, unknown>): Promise<void> {
    for await (const keys of this.run.store.keys(prefix)) {
      for (const { id, absence } of keys) {
        if (!absence && !spared.has(id)) await this.commit({ kind: 'removed', id });
      }
    }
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
    releases.push(await this.window.bytes.take(Math.min(bytes, this.run.source.filter.maxBytes)));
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
