import { build, type Context } from '../context.js';
import type { Definition } from '../loading/definition.js';
import { Duration } from '../time/duration.js';
import { toFloat } from '../values/value.js';
import type { Reply } from './reply.js';
import { anyMatcher } from './request-matcher.js';
import type { Prepared } from './request-parts.js';

// Times are those of `performance.now()`, which no change of the calendar clock disturbs.

export interface RatePolicy {
  /** Books one call, and gives the time at which it may be made. */
  book(now: number): number;
  /** The server says that only `left` calls remain until `resetsAt`. */
  correct(now: number, left: number | undefined, resetsAt: number | undefined): void;
}

export interface Budget {
  /** The milliseconds to wait before this request. */
  book(request: Prepared): number;
  learn(request: Prepared, reply: Reply): void;
}

const MAX_WEIGHT = 100_000;
/** A reset header above this is a time since 1970, and below it a number of seconds. */
const EPOCH_THRESHOLD = 1e9;

const readMilliseconds = (definition: Definition, key: string) =>
  definition.at(key, () => Duration.parse(definition.text(key)).milliseconds);

export const unlimited = (): RatePolicy => ({ book: (now) => now, correct: () => undefined });

export function fixedWindow(definition: Definition): RatePolicy {
  const [period, limit] = [readMilliseconds(definition, 'period'), definition.number('call_limit')];
  let [opensAt, closesAt, calls] = [0, -Infinity, 0];
  return {
    book(now) {
      if (now >= closesAt || calls >= limit) {
        opensAt = Math.max(now, closesAt);
        [closesAt, calls] = [opensAt + period, 0];
      }
      calls += 1;
      return Math.max(now, opensAt);
    },
    correct(now, left, resetsAt) {
      // Calls are already booked in a later window, of which this answer knows nothing.
      if (now < opensAt) return;
      if (left !== undefined) calls = Math.max(calls, limit - left);
      if (resetsAt !== undefined && resetsAt > now) closesAt = resetsAt;
    },
  };
}

export function movingWindow(definition: Definition): RatePolicy {
  const rates = definition.someChildren('rates').map((rate) => {
    rate.text('limit');
    return { limit: rate.amount('limit'), interval: readMilliseconds(rate, 'interval') };
  });
  const longest = Math.max(...rates.map(({ interval }) => interval));
  const calls: number[] = [];
  let blockedUntil = 0;
  return {
    book(now) {
      while ((calls[0] ?? now) < now - longest) calls.shift();
      const freeAt = rates.map(
        ({ limit, interval }) => (calls.at(-(limit() || 1)) ?? -Infinity) + interval,
      );
      const at = Math.max(now, blockedUntil, calls.at(-1) ?? now, ...freeAt);
      calls.push(at);
      return at;
    },
    correct(now, left, resetsAt) {
      const [first] = rates;
      if (left === 0 && first)
        blockedUntil = resetsAt ?? now + first.interval / (first.limit() || 1);
    },
  };
}

export function apiBudget(definition: Definition, context: Context): Budget {
  const policies = definition
    .children('policies')
    .map((child) => ({ weightOf: anyMatcher(child), policy: build('ratePolicy', child, context) }));
  const resetHeader = definition.text('ratelimit_reset_header', 'ratelimit-reset');
  const leftHeader = definition.text('ratelimit_remaining_header', 'ratelimit-remaining');
  const limitStatuses = definition.texts('status_codes_for_ratelimit_hit', ['429']).map(Number);
  const governing = (request: Prepared) => policies.find(({ weightOf }) => weightOf(request));

  return {
    book(request) {
      const found = governing(request);
      const weight = Math.min(found?.weightOf(request) ?? 0, MAX_WEIGHT);
      const now = performance.now();
      let at = now;
      for (let call = 0; found && call < weight; call += 1) at = found.policy.book(now);
      return at - now;
    },
    learn(request, reply) {
      const now = performance.now();
      const isHit = limitStatuses.includes(reply.response.status);
      const left = toFloat(reply.header(leftHeader)) ?? (isHit ? 0 : undefined);
      const reset = toFloat(reply.header(resetHeader));
      const resetsAt = reset && now + reset * 1000 - (reset > EPOCH_THRESHOLD ? Date.now() : 0);
      governing(request)?.policy.correct(now, left, resetsAt || undefined);
    },
  };
}
