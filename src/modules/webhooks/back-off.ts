import type { Attempt } from './sender.js';

const FIRST_WAITS_SECONDS = [5, 30, 120, 600, 1800];
const LONGEST_WAIT_SECONDS = 3600;
/** About a day's worth. */
const MAX_ATTEMPTS = 30;
const GONE = 410;

/** How long after this attempt the next is made, or null if none is. */
export function secondsToNextAttempt(attempts: number, last: Attempt): number | null {
  if (!last.error || last.responseStatus === GONE || attempts >= MAX_ATTEMPTS) return null;
  const usual = FIRST_WAITS_SECONDS[attempts - 1] ?? LONGEST_WAIT_SECONDS;
  const asked = (last.retryAfterMs ?? 0) / 1000;
  return Math.min(Math.max(usual, asked), LONGEST_WAIT_SECONDS);
}
