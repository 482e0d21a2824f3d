import type { Prepared } from '../http/request-parts.js';
import { percentEncode } from '../values/python-text.js';

export interface Token {
  value: string;
  /** In milliseconds since 1970. */
  expiresAt: number;
}

/** Keeps a token until it expires. Requests that need a new one at the same time share one. */
export class TokenHolder {
  private pending?: Promise<Token>;
  private refused?: string;

  constructor(
    private readonly obtain: (refused?: string) => Promise<Token>,
    private token?: Token,
  ) {}

  async get(): Promise<string> {
    if (this.token && this.token.expiresAt > Date.now()) return this.token.value;
    this.pending ??= this.obtain(this.refused).finally(() => (this.pending = undefined));
    this.token = await this.pending;
    return this.token.value;
  }

  /** A late refusal of an old token must not throw away its successor. */
  forget({ headers, url, body }: Prepared): void {
    const value = this.token?.value;
    const sent = [...Object.values(headers), url.search, body].join('\n');
    if (!value || !(sent.includes(value) || sent.includes(percentEncode(value)))) return;
    [this.refused, this.token] = [value, undefined];
  }
}
