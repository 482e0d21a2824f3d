import { setImmediate as yieldToOthers } from 'node:timers/promises';

/** How long the main thread is held before requests get it again. */
const SLICE_MS = 10;

/** Like `map`, for work that would block the main thread if it were done in one go. */
export async function mapInSlices<T, R>(
  values: Iterable<T>,
  transform: (value: T) => R,
): Promise<R[]> {
  const results: R[] = [];
  let sliceEnd = performance.now() + SLICE_MS;
  for (const value of values) {
    if (performance.now() > sliceEnd) {
      await yieldToOthers();
      sliceEnd = performance.now() + SLICE_MS;
    }
    results.push(transform(value));
  }
  return results;
}
