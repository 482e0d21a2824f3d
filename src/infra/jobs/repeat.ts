import { setTimeout as sleep } from 'node:timers/promises';

export interface Repeating {
  /** Resolves once the turn under way has ended. */
  stop(): Promise<void>;
}

/** Does `work` now and then again after each pause. An error ends one turn only. */
export function repeat(
  pauseMs: number,
  work: (stopping: AbortSignal) => Promise<void>,
  onError: (error: unknown) => void,
): Repeating {
  const stopping = new AbortController();
  const { signal } = stopping;
  const turns = (async () => {
    while (!signal.aborted) {
      await work(signal).catch(onError);
      await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
    }
  })();
  return {
    stop() {
      stopping.abort();
      return turns;
    },
  };
}
