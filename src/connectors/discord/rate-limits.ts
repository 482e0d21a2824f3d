import { z } from 'zod';
import type { HttpResponse, Classification } from '../../sdk/network/http.js';
import { ConnectorError } from '../../base/errors.js';
import { parseRefusal } from '../../sdk/network/responses.js';

const LONGEST_WAIT_MS = 60_000;

/** The header is in whole seconds, the body is exact. */
export function classifyThrottling(response: HttpResponse): Classification | undefined {
  if (response.status !== 429) return undefined;
  const seconds = parseRefusal(response, z.object({ retry_after: z.number() }))?.retry_after;
  if (seconds === undefined) return undefined;
  const error = new ConnectorError('rate_limited', `Discord asks for a wait of ${seconds} s.`);
  return { error, retry: true, waitMs: Math.ceil(seconds * 1000) };
}

/**
 * Waits for an empty bucket to fill, because Discord bans an address that gets too many 429s.
 * Routes may share a bucket, and each channel or server has its own of every bucket.
 */
export class Buckets {
  private readonly bucketOfRoute = new Map<string, string>();
  private readonly fullAt = new Map<string, number>();

  constructor(private readonly sleep: (ms: number) => Promise<void>) {}

  async turn(path: string): Promise<void> {
    const key = this.keyOf(path);
    const wait = (this.fullAt.get(key) ?? 0) - performance.now();
    if (wait > 0) await this.sleep(Math.min(Math.ceil(wait), LONGEST_WAIT_MS));
    this.fullAt.delete(key);
  }

  note(path: string, headers: HttpResponse['headers']): void {
    const bucket = headers['x-ratelimit-bucket'];
    if (bucket) this.bucketOfRoute.set(routeOf(path), bucket);
    if (headers['x-ratelimit-remaining'] !== '0') return;
    const seconds = Number(headers['x-ratelimit-reset-after']);
    this.fullAt.set(this.keyOf(path), performance.now() + seconds * 1000);
  }

  private keyOf(path: string): string {
    const route = routeOf(path);
    return `${this.bucketOfRoute.get(route) ?? route} ${/\d+/.exec(path)?.[0]}`;
  }
}

const routeOf = (path: string) => path.replace(/\d+/g, ':id');
