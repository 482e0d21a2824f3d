/** A source that has only just been listed waits for its next turn. */
const MIN_AGE_MS = 10 * 60_000;

/**
 * Each source has its own fixed time within the period, which follows from its id. Sources that were
 * created or upgraded together are therefore not all listed in full at the same hour.
 */
export function isReloadTime(
  sourceId: string,
  everyMs: number,
  loadedAt: number,
  now: number,
): boolean {
  const age = now - loadedAt;
  if (age >= everyMs) return true;
  const offset = (parseInt(sourceId.slice(0, 8), 16) / 2 ** 32) * everyMs;
  const turn = (time: number) => Math.floor((time - offset) / everyMs);
  return turn(now) > turn(loadedAt + MIN_AGE_MS);
}
