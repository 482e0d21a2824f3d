import { setMaxListeners } from 'node:events';

/**
 * Gives `work` a signal that aborts with any of `parents`, and when the work is over. Unlike
 * `AbortSignal.any`, it leaves nothing behind on a parent that lives as long as the process.
 */
export async function withAbort<T>(
  parents: AbortSignal[],
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal, ...parents);
  const follow = () => controller.abort(parents.find(({ aborted }) => aborted)?.reason);
  for (const parent of parents) parent.addEventListener('abort', follow);
  if (parents.some(({ aborted }) => aborted)) follow();
  try {
    return await work(controller.signal);
  } finally {
    for (const parent of parents) parent.removeEventListener('abort', follow);
    controller.abort();
  }
}
