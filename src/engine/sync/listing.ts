import type { Gap, Json, Page } from '../../sdk/contract/connector.js';
import { toErrorInfo } from '../../base/errors.js';
import type { Pipeline } from './pipeline.js';
import { readAhead } from './read-ahead.js';
import type { SyncState } from './store.js';
import type { SyncRun } from './sync-run.js';
import { summarizeGaps } from './gaps.js';

const isExpired = (error: unknown) => toErrorInfo(error).code === 'cursor_expired';

/** Feeds the pipeline from the cheapest listing that is due, and keeps the source's state. */
export class Listing {
  state: SyncState;
  /** A load ran from start to end in this run, so every present key has been seen. */
  sawEverything = false;
  readonly gaps: Gap[] = [];

  constructor(
    private readonly run: SyncRun,
    private readonly pipeline: Pipeline,
  ) {
    this.state = run.state;
  }

  get incomplete(): string | undefined {
    return summarizeGaps(this.gaps);
  }

  /** A resumed load has missed what changed behind its checkpoint, so a poll or load follows. */
  async catchUp(): Promise<void> {
    if (this.state.checkpoint !== undefined) await this.resume(this.state.checkpoint);
    const polled = await this.poll();
    if (!polled) await this.load();
    await this.pipeline.drain();
  }

  update(change: SyncState): void {
    this.state = { ...this.state, ...change };
    this.pipeline.reach(this.state);
  }

  private async load(): Promise<void> {
    // Polls from the new cursor cannot name what went before it: a prune is due until it is done.
    const start = { loading: true, snapshotDue: true, checkpoint: undefined, cursor: undefined };
    this.state = { ...this.state, ...start };
    this.pipeline.startOver();
    await this.read(this.run.connection.load());
    this.endLoad();
    this.sawEverything = true;
  }

  private async resume(checkpoint: Json): Promise<void> {
    this.run.log('info', 'Resuming from the last checkpoint.');
    try {
      await this.read(this.run.connection.load(checkpoint));
      this.endLoad();
      this.update({ snapshotDue: true });
    } catch (error) {
      if (isExpired(error)) return this.run.log('info', 'The checkpoint has expired.');
      // A checkpoint that leads nowhere must not keep later runs from the pages before it.
      const isDeadEnd = this.state.checkpoint === checkpoint && !this.run.signal.aborted;
      if (isDeadEnd) this.update({ checkpoint: undefined });
      throw error;
    }
  }

  private endLoad(): void {
    // Polls would never bring what an incomplete load left out.
    const canPoll = this.gaps.every(({ partId }) => partId !== undefined);
    const cursor = canPoll ? this.state.cursor : undefined;
    this.update({ loading: false, checkpoint: undefined, cursor });
  }

  private async poll(): Promise<boolean> {
    const { connection } = this.run;
    const { cursor, loading } = this.state;
    if (!connection.poll || cursor === undefined || loading) return false;
    try {
      await this.read(connection.poll(cursor));
      return true;
    } catch (error) {
      if (!isExpired(error)) throw error;
      this.run.log('info', 'The cursor has expired. Listing everything again.');
      return false;
    }
  }

  private async read(pages: AsyncIterable<Page>): Promise<void> {
    for await (const page of readAhead(pages)) {
      await this.pipeline.add(page);
      for (const gap of page.gaps ?? []) this.noteGap(gap);
      const { loading, checkpoint, cursor, snapshotDue, windowed } = this.state;
      const isPastGap = this.gaps.length > 0;
      this.update({
        // A run that resumed behind a gap would not know of it.
        checkpoint: loading && !isPastGap ? (page.checkpoint ?? checkpoint) : checkpoint,
        cursor: page.cursor ?? cursor,
        snapshotDue: page.removed?.unnamed || snapshotDue,
        windowed: this.run.connection.windowed ?? windowed,
      });
    }
  }

  private noteGap(gap: Gap): void {
    this.gaps.push(gap);
    this.run.log('warn', `The listing is incomplete, so nothing is pruned: ${gap.message}`);
  }
}
