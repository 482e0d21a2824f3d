import { PermanentError } from './errors.js';

const BYTES_PER_SECOND = 1024;
/** How far a body may fall behind. Speed earlier on earns no more than this. */
const GRACE_MS = 60_000;

/** Ends a body that trickles. Only the wait for the remote counts, not a slow consumer's time. */
export function withLeastSpeed(body: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const pieces = body[Symbol.asyncIterator]();
  let leftMs = GRACE_MS;
  // Not a generator, whose `return` does nothing until it has started.
  const reader: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => reader,
    async next() {
      const asked = performance.now();
      const step = await pieces.next();
      if (step.done) return step;
      const earnedMs = (step.value.byteLength / BYTES_PER_SECOND) * 1000;
      leftMs = Math.min(GRACE_MS, leftMs + earnedMs - (performance.now() - asked));
      if (leftMs >= 0) return step;
      await pieces.return?.();
      throw new PermanentError(
        'remote',
        'The remote is too slow: it sent less than 1 KiB a second for over a minute. ' +
          'The next run tries again.',
      );
    },
    async return() {
      await pieces.return?.();
      return { done: true, value: undefined };
    },
  };
  return reader;
}
