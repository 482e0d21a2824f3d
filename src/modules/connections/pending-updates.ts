import { setTimeout as sleep } from 'node:timers/promises';

/** One request for tokens, and within the time that a stopping process has. */
const GRACE_MS = 20_000;

/**
 * The changes of a config that are under way. A provider spends a single-use token as soon as it
 * is asked, so its answer must be heard and stored even when the run has ended meanwhile.
 */
export class PendingUpdates {
  private readonly pending = new Set<Promise<void>>();
  private over?: Promise<unknown>;

  track(update: Promise<void>): Promise<void> {
    this.pending.add(update);
    return update.finally(() => this.pending.delete(update));
  }

  /** For when the work has ended, and no more updates start. */
  async settled(): Promise<void> {
    if (this.pending.size === 0) return;
    await (this.over ??= Promise.race([
      Promise.allSettled(this.pending),
      sleep(GRACE_MS, undefined, { ref: false }),
    ]));
  }
}
