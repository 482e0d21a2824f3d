import type { Outcome } from './outcome.js';
import type { SyncState, SyncStore } from './store.js';
import { commitApart } from './commit-apart.js';

const BATCH_OUTCOMES = 400;
const BATCH_BYTES = 4 * 1024 * 1024;
/** How long outcomes wait for company, and a state with no outcomes waits for some. */
const LINGER_MS = 200;

interface Delivery {
  ticket: number;
  outcome: Outcome;
  bytes: number;
}

/**
 * Commits outcomes in batches, in whatever order they are ready. A state goes with the first batch
 * that leaves nothing from before it uncommitted, so a checkpoint never passes an item.
 */
export class Committer {
  private tickets = 0;
  /** In the order of issue, each with what to do once it is committed or given up. */
  private readonly open = new Map<number, () => void>();
  private readonly states: { afterTicket: number; state: SyncState }[] = [];
  private readonly ready: Delivery[] = [];
  private readyBytes = 0;
  private timer?: NodeJS.Timeout;
  private writing = Promise.resolve();
  private firstAbandoned = Infinity;
  private broken = false;

  constructor(
    private readonly store: SyncStore,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Announces an outcome that will be delivered or abandoned. */
  expect(onSettled: () => void): number {
    this.tickets += 1;
    this.open.set(this.tickets, onSettled);
    return this.tickets;
  }

  deliver(ticket: number, outcome: Outcome): void {
    const { content } = outcome.kind === 'extracted' ? outcome : { content: undefined };
    const bytes = content ? Math.max(content.size, content.markdown.length) : 0;
    this.ready.push({ ticket, outcome, bytes });
    this.readyBytes += bytes;
    this.schedule();
  }

  /** Delivers an outcome at once. Resolves when it is committed or given up. */
  commit(outcome: Outcome): Promise<void> {
    return new Promise((resolve) => this.deliver(this.expect(resolve), outcome));
  }

  /** No state from after this ticket will be stored. */
  abandon(ticket: number): void {
    this.firstAbandoned = Math.min(this.firstAbandoned, ticket);
    this.settle(ticket);
  }

  /** Stores the state once all outcomes expected so far are stored. */
  reach(state: SyncState): void {
    this.states.push({ afterTicket: this.tickets, state });
    this.schedule();
  }

  /** Commits all that is ready. */
  async flush(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    do await this.queueWrite(() => true);
    while (this.ready.length > 0);
  }

  private get isFull(): boolean {
    return this.ready.length >= BATCH_OUTCOMES || this.readyBytes >= BATCH_BYTES;
  }

  private schedule(): void {
    if (this.isFull) void this.queueWrite(() => this.isFull);
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      void this.queueWrite(() => true);
    }, LINGER_MS);
  }

  private queueWrite(isStillDue: () => boolean): Promise<void> {
    this.writing = this.writing.then(() => (isStillDue() ? this.write() : undefined));
    return this.writing;
  }

  private async write(): Promise<void> {
    const batch = this.takeBatch();
    const state = this.takeState(new Set(batch.map(({ ticket }) => ticket)));
    const outcomes = batch.map(({ outcome }) => outcome);
    try {
      if (!this.broken && (batch.length > 0 || state))
        await commitApart(this.store, outcomes, state);
    } catch (error) {
      this.broken = true;
      this.onError(error);
    }
    for (const { ticket } of batch) this.settle(ticket);
    if (this.ready.length > 0) this.schedule();
  }

  private takeBatch(): Delivery[] {
    let count = 0;
    let bytes = 0;
    for (const delivery of this.ready) {
      if (count === BATCH_OUTCOMES || bytes >= BATCH_BYTES) break;
      count += 1;
      bytes += delivery.bytes;
    }
    this.readyBytes -= bytes;
    return this.ready.splice(0, count);
  }

  private takeState(batch: Set<number>): SyncState | undefined {
    let firstLeft = this.firstAbandoned;
    for (const ticket of this.open.keys()) {
      if (batch.has(ticket)) continue;
      firstLeft = Math.min(firstLeft, ticket);
      break;
    }
    const reached = this.states.findLastIndex(({ afterTicket }) => afterTicket < firstLeft);
    return this.states.splice(0, reached + 1).at(-1)?.state;
  }

  private settle(ticket: number): void {
    this.open.get(ticket)?.();
    this.open.delete(ticket);
  }
}
