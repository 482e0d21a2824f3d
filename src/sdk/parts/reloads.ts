import type { Mark } from './marks.js';

const DAY_MS = 24 * 60 * 60_000;

/** Only a load can close a gap. Where none is scheduled, every run tries. */
export function isLoadDue({ cursor, gap, loadedAt }: Mark, reloadDays = 0): boolean {
  if (cursor === null) return true;
  return reloadDays > 0 ? Date.now() - loadedAt >= reloadDays * DAY_MS : gap !== undefined;
}

/**
 * For the fingerprint of an item with edits that no listing shows. It changes once in
 * `reloadDays`, so each reload fetches the item again. The same text announces nothing.
 */
export function reloadPeriod(reloadDays: number): number | undefined {
  return reloadDays > 0 ? Math.floor(Date.now() / (reloadDays * DAY_MS)) : undefined;
}
