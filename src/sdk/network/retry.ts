import { ConnectorError } from '../../base/errors.js';
import { PermanentError } from './errors.js';
import type { HttpResponse, Classification } from './http.js';
import { HttpError } from './http-error.js';

export const DEFAULT_RETRIES = 4;
const FIRST_WAIT_MS = 500;
const LONGEST_BACK_OFF_MS = 30_000;
/** A longer wait would hold a worker for what the next run can do as well. */
const LONGEST_WAIT_MS = 15 * 60_000;

/** September 2001. A smaller number is no Unix time. */
const UNIX_SECONDS_FROM = 1e9;

export type Outcome<T> = { value: T } | Classification;

export interface RetryOptions {
  maxRetries: number;
  longestWaitMs?: number;
  signal: AbortSignal;
  wait(ms: number, verdict: Classification): Promise<void>;
}

/** Doubles with each retry. The random half keeps many clients from returning together. */
export function backOffMs(retries: number, random = Math.random()): number {
  const ceiling = Math.min(FIRST_WAIT_MS * 2 ** retries, LONGEST_BACK_OFF_MS);
  return Math.round((ceiling * (1 + random)) / 2);
}

/** A date is measured against the answer's own `Date`, since the clocks may differ. */
export function retryAfterMs(headers: HttpResponse['headers']): number | undefined {
  const value = headers['retry-after']?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(value)) return Math.ceil(Number(value) * 1000);
  const until = /\d:\d\d/.test(value) ? Date.parse(value) : NaN;
  if (Number.isNaN(until)) return undefined;
  return Math.max(0, until - (Date.parse(headers.date ?? '') || Date.now()));
}

/** How long a spent quota lasts. Its end is given as a Unix time, or as seconds from now. */
function quotaResetMs(headers: HttpResponse['headers']): number | undefined {
  const field = (name: string) =>
    headers[`x-ratelimit-${name}`] ??
    headers[`x-rate-limit-${name}`] ??
    headers[`ratelimit-${name}`];
  const reset = Number(field('reset') || NaN);
  if (field('remaining')?.trim() !== '0' || !(reset >= 0)) return undefined;
  if (reset < UNIX_SECONDS_FROM) return Math.ceil(reset * 1000);
  const until = reset < UNIX_SECONDS_FROM * 1000 ? reset * 1000 : reset;
  // `Date` is rounded down to a second, so the wait is never too short.
  return Math.max(FIRST_WAIT_MS, until - (Date.parse(headers.date ?? '') || Date.now()));
}

/** The wait that a refusal asks for, if any. */
export function requestedWaitMs({ status, headers }: HttpResponse): number | undefined {
  const mayBeQuota = status === 403 || status === 429;
  return retryAfterMs(headers) ?? (mayBeQuota ? quotaResetMs(headers) : undefined);
}

export function isPassing(error: ConnectorError): boolean {
  if (error instanceof PermanentError) return false;
  if (error instanceof HttpError && error.code === 'remote') {
    const { status } = error;
    return status === 408 || status === 425 || (status >= 500 && status !== 501 && status !== 505);
  }
  return ['unreachable', 'rate_limited', 'remote'].includes(error.code);
}

/** Retries nest, as around a token request, and their tries must not multiply. */
const exhausted = new WeakSet<Error>();

function verdictOn(error: unknown): Classification {
  if (!(error instanceof ConnectorError)) throw error;
  return { error, retry: isPassing(error) && !exhausted.has(error) };
}

export async function withRetries<T>(
  attempt: () => Promise<Outcome<T>>,
  options: RetryOptions,
): Promise<T> {
  const { signal, maxRetries, longestWaitMs = LONGEST_WAIT_MS } = options;
  for (let retries = 0; ; retries++) {
    signal.throwIfAborted();
    const outcome = await attempt().catch(verdictOn);
    if ('value' in outcome) return outcome.value;

    signal.throwIfAborted();
    const waitMs = outcome.waitMs ?? backOffMs(retries);
    const isThrottled = outcome.error.code === 'rate_limited';
    const allowed = isThrottled ? maxRetries : Math.min(maxRetries, DEFAULT_RETRIES);
    const givesUp = !outcome.retry || retries >= allowed || waitMs > longestWaitMs;
    if (givesUp && maxRetries > 0) exhausted.add(outcome.error);
    if (givesUp) throw outcome.error;
    try {
      await options.wait(waitMs, outcome);
    } catch (error) {
      // When time runs out between tries, the error says more than the time-out does.
      const reason = signal.reason as Error | undefined;
      throw reason?.name === 'TimeoutError' ? outcome.error : (reason ?? error);
    }
  }
}
