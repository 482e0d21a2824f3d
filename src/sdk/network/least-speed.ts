import { PermanentError } from './errors.js';

const BYTES_PER_SECOND = 1024;
/** How far a body may fall behind. Speed earlier on earns no more than this. */
const GRACE_MS = 60_000;

/** How far one body is from being too slow. */
export class SpeedCheck {
  private leftMs = GRACE_MS;

  /** Counts a piece of the body. Returns an error if the body has to end. */
  add(bytes: number, waitedMs: number): Error | undefined {
    const earnedMs = (bytes / BYTES_PER_SECOND) * 1000;
    this.leftMs = Math.min(GRACE_MS, this.leftMs + earnedMs - waitedMs);
    if (this.leftMs >= 0) return undefined;
    return new PermanentError(
      'remote',
      'The remote is too slow: it sent less than 1 KiB a second for over a minute. ' +
        'The next run tries again.',
    );
  }
}

/** Ends a body that trickles. Only the wait for the remote counts, not a slow consumer's time. */
export function withLeastSpeed(body: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const pieces = body[Symbol.asyncIterator]();
  const speed = new SpeedCheck();
  // Not a generator, whose `return` does nothing until it has started.
  const reader: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => reader,
    async next() {
      const asked = performance.now();
      const step = await pieces.next();
      if (step.done) return step;
      const error = speed.add(step.value.byteLength, performance.now() - asked);
      if (!error) return step;
      await pieces.return?.();
      throw error;
    },
    async return() {
      await pieces.return?.();
      return { done: true, value: undefined };
    },
  };
  return reader;
}
