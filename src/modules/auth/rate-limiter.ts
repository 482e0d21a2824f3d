import { ApiError } from '../../infra/http/api-error.js';

const MAX_TRACKED = 10_000;

/** A token bucket for each name, in this process. */
export class RateLimiter {
  private readonly buckets = new Map<string, { tokens: number; at: number }>();

  constructor(
    private readonly limit: { perSecond: number; burst: number; detail: string },
    private readonly now = () => performance.now(),
  ) {}

  /** Throws a 429 while the name has no token left. */
  check(name: string): void {
    const missing = 1 - this.tokens(name);
    if (missing <= 0) return;
    const retryAfterSeconds = Math.ceil(missing / this.limit.perSecond);
    throw new ApiError(429, 'rate_limited', this.limit.detail, { retryAfterSeconds });
  }

  spend(name: string): void {
    const tokens = this.tokens(name) - 1;
    // A map keeps the order of insertion, so its first name is the longest idle.
    this.buckets.delete(name);
    this.buckets.set(name, { tokens, at: this.now() });
    const [idlest = name] = this.buckets.keys();
    if (this.buckets.size > MAX_TRACKED) this.buckets.delete(idlest);
  }

  private tokens(name: string): number {
    const bucket = this.buckets.get(name);
    if (!bucket) return this.limit.burst;
    const earned = ((this.now() - bucket.at) / 1000) * this.limit.perSecond;
    return Math.min(this.limit.burst, bucket.tokens + earned);
  }
}
