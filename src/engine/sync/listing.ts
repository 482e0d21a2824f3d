import { Readable } from 'node:stream';
import { messageOf, toErrorInfo } from '../../base/errors.js';
import type { Gap, Item, Json, Page } from '../../sdk/contract/connector.js';
import { Gaps, isRemembered } from './gaps.js';
import type { Pipeline } from './pipeline.js';
import { readAhead } from './read-ahead.js';
import { isReloadTime } from './reload-schedule.js';
import { SeenSet } from './seen-set.js';
import type { SyncState } from './store.js';
import type { SyncRun } from './sync-run.js';

const isExpired = (error: unknown) => toErrorInfo(error).code === 'cursor_expired';

/** What one listing showed. */
export interface Listed {
  seen: SeenSet;
  gaps: Gap[];
}

/** Feeds the pipeline from the cheapest listing that is due, and keeps the source's state. */
export class Listing {
  state: SyncState;
  /** Of all listings of this run. */
  readonly gaps = new Gaps();
  /** What this run's polls have listed. Undefined unless it follows a cursor. */
  polled?: SeenSet[];
  /** The last load that ran from start to end in this run, and is therefore a snapshot. */
  loaded?: Listed;
  /** A poll has told of deletions that it could not name, so they are no drift. */
  expectsDeletions = false;

  constructor(
    private readonly run: SyncRun,
    private readonly pipeline: Pipeline,
  ) {
    this.state = { loadedAt: Date.now(), ...run.state };
  }

  /** A resumed load has missed what changed behind its checkpoint, so a poll or load follows. */
  async catchUp(): Promise<void> {
    if (this.state.checkpoint !== undefined) await this.resume(this.state.checkpoint);
    try {
      if (await this.poll()) return;
    } catch (error) {
      // A poll that fails for good must not keep off the reload that would replace its cursor.
      await this.pipeline.drain();
      if (!this.isReloadDue()) throw error;
      this.run.log('warn', `The poll failed, so everything is listed: ${messageOf(error)}`);
      this.update({ reloadDue: true });
      return this.reload();
    }
    await this.load();
  }

  isReloadDue(): boolean {
    const { source, options } = this.run;
    const { reloadDue, loadedAt = 0 } = this.state;
    // While the gap that calls for it is open, a reload would only meet it again.
    if (options.reload || (reloadDue && this.gaps.all.every(isRemembered))) return true;
    const { id, reloadEveryMs } = source;
    return reloadEveryMs !== null && isReloadTime(id, reloadEveryMs, loadedAt, Date.now());
  }

  /** Resolves to false where there is no cursor to poll from. */
  async poll(): Promise<boolean> {
    const { connection } = this.run;
    const { cursor, loading } = this.state;
    if (!connection.poll || cursor === undefined || loading) return false;
    try {
      const { seen } = await this.read(connection.poll(cursor), (page, gaps) => ({
        cursor: page.cursor ?? this.state.cursor,
        // The cursor may pass what the gap hid.
        reloadDue: this.state.reloadDue || !gaps.every(isRemembered),
      }));
      this.polled = [...(this.polled ?? []), seen];
      return true;
    } catch (error) {
      if (!isExpired(error)) throw error;
      this.run.log('info', 'The cursor has expired. Listing everything again.');
      return false;
    }
  }

  /** Lists everything beside the polls, whose cursor stays good if this fails. */
  async reload(): Promise<void> {
    const pollsHadGaps = this.gaps.all.length > 0;
    let cursor: Json | undefined;
    const keepCursor = (page: Page) => {
      cursor = page.cursor ?? cursor;
      return {};
    };
    this.run.log('info', 'Listing everything, to find what polls may have missed.');
    this.update({ reloadDue: true, snapshotDue: true });
    this.loaded = await this.read(this.run.connection.load(), keepCursor, { findsDrift: true });
    if (!this.loaded.gaps.every(isRemembered)) return;
    // Only the old cursor knows of a part that the account can no longer see.
    if (cursor !== undefined && !pollsHadGaps) this.update({ cursor });
    // A poll's gap that is still open calls for another reload once it has closed.
    const reloadDue = !this.gaps.all.every(isRemembered);
    this.update({ reloadDue, loadedAt: Date.now(), excluded: this.pipeline.excluded });
  }

  /** Lists everything once more, and leaves the state alone. */
  listAgain(): Promise<Listed> {
    return this.read(this.run.connection.load(), () => ({}));
  }

  /** Stores items that no listing has shown, and leaves the state alone. */
  async take(items: Item[]): Promise<void> {
    await this.read(Readable.from([{ items }]), () => ({}), { findsDrift: true });
  }

  update(change: SyncState): void {
    this.state = { ...this.state, ...change };
    this.pipeline.reach(this.state);
  }

  noteGap(gap: Gap): void {
    if (!this.gaps.add(gap)) return;
    this.run.log(
      'warn',
      `The listing is incomplete, so nothing is deleted from ${gap.part}: ${gap.message}`,
    );
  }

  private async load(): Promise<void> {
    // Polls from the new cursor cannot name what went before it: a prune is due until it is done.
    const start = { loading: true, snapshotDue: true, checkpoint: undefined, cursor: undefined };
    this.state = { ...this.state, ...start };
    this.loaded = await this.readLoad();
    this.update({ excluded: this.pipeline.excluded });
  }

  private async resume(checkpoint: Json): Promise<void> {
    this.run.log('info', 'Resuming from the last checkpoint.');
    try {
      await this.readLoad(checkpoint);
      this.update({ snapshotDue: true });
      this.expectsDeletions = true;
    } catch (error) {
      if (isExpired(error)) return this.run.log('info', 'The checkpoint has expired.');
      // A checkpoint that leads nowhere must not keep later runs from the pages before it.
      const isDeadEnd = this.state.checkpoint === checkpoint && !this.run.signal.aborted;
      if (isDeadEnd) this.update({ checkpoint: undefined });
      throw error;
    }
  }

  private async readLoad(from?: Json): Promise<Listed> {
    const listed = await this.read(this.run.connection.load(from), (page, gaps) => ({
      // A run that resumed behind a gap would not know of it.
      checkpoint: (gaps.length === 0 ? page.checkpoint : undefined) ?? this.state.checkpoint,
      cursor: page.cursor ?? this.state.cursor,
    }));
    // Polls would never bring what the load left out, unless their cursor remembers it.
    const cursor = listed.gaps.every(isRemembered) ? this.state.cursor : undefined;
    const ended = { loading: false, checkpoint: undefined, reloadDue: false };
    this.update({ ...ended, cursor, loadedAt: Date.now() });
    return listed;
  }

  /** `advance` gives the state that a page leads to, knowing this listing's gaps so far. */
  private async read(
    pages: AsyncIterable<Page>,
    advance: (page: Page, gaps: Gap[]) => SyncState,
    { findsDrift = false } = {},
  ): Promise<Listed> {
    const listed: Listed = { seen: new SeenSet(), gaps: [] };
    const own = new Gaps();
    this.pipeline.beginListing(listed.seen, findsDrift);
    try {
      for await (const page of readAhead(pages)) {
        await this.pipeline.add(page);
        for (const gap of page.gaps ?? []) {
          this.noteGap(gap);
          if (own.add(gap)) listed.gaps = own.all;
        }
        if (page.removed?.unnamed) this.expectsDeletions = true;
        this.update({
          ...advance(page, listed.gaps),
          snapshotDue: page.removed?.unnamed || this.state.snapshotDue,
          windowed: this.run.connection.windowed ?? this.state.windowed,
        });
      }
    } finally {
      await this.pipeline.endListing();
    }
    await this.pipeline.drain();
    return listed;
  }
}
