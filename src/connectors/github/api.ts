import type { z } from 'zod';
import { retryAfterMs } from '../../sdk/network/retry.js';
import type { HttpResponse, Query, Classification } from '../../sdk/network/http.js';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { credentialsFor } from '../../sdk/auth/credentials.js';
import { byLinkHeader, PagedApi, type PageTurn } from '../../sdk/paging/paged-api.js';
import type { GitHubConfig } from './config.js';

const MINUTE_MS = 60_000;
/** The client gives up on a longer wait, so the hourly limit is sat out in steps. */
const LONGEST_STEP_MS = 15 * MINUTE_MS;

export function endpointsOf(url: string): { rest: string; graphql: string } {
  const { origin, hostname } = new URL(url);
  if (!/(^|\.)(github|ghe)\.com$/.test(hostname)) {
    return { rest: `${origin}/api/v3`, graphql: `${origin}/api/graphql` };
  }
  const rest = `https://api.${hostname.replace(/^(www|api)\./, '')}`;
  return { rest, graphql: `${rest}/graphql` };
}

function throttled(response: HttpResponse): Classification {
  const { headers } = response;
  const resetMs = Number(headers['x-ratelimit-reset']) * 1000 - Date.parse(headers.date ?? '');
  const isSpent = headers['x-ratelimit-remaining'] === '0' && resetMs >= 0;
  // A secondary limit that names no time asks for a minute at least.
  const waitMs = retryAfterMs(headers) ?? (isSpent ? resetMs + 1000 : MINUTE_MS);
  const message = `GitHub's ${isSpent ? 'hourly' : 'secondary'} rate limit is used up. Sync less often.`;
  const error = new ConnectorError('rate_limited', message);
  return { error, retry: true, waitMs: Math.min(waitMs, LONGEST_STEP_MS) };
}

function classifyResponse(response: HttpResponse): Classification | undefined {
  const { status, headers } = response;
  const isGraphql = status === 200 && new URL(response.url).pathname.endsWith('/graphql');
  if (isGraphql && /"type":\s*"RATE_LIMIT/.test(response.text())) return throttled(response);
  if (status === 429) return throttled(response);
  if (status !== 403) return undefined;

  // A secondary limit can come as a 403 that only its message tells from a refusal.
  const isSpent = headers['x-ratelimit-remaining'] === '0' || headers['retry-after'];
  if (isSpent || /secondary rate limit/i.test(response.text())) return throttled(response);
  const needed = headers['x-accepted-github-permissions'];
  if (!needed || headers['x-github-sso']) return undefined;
  const message = `The GitHub token lacks a permission. Give it ${needed}.`;
  return { error: new ConnectorError('permission', message) };
}

export class GitHubApi extends PagedApi {
  constructor(
    readonly config: GitHubConfig,
    context: ConnectorContext,
  ) {
    super(context, {
      service: 'GitHub',
      baseUrl: endpointsOf(config.url).rest,
      headers: { accept: 'application/vnd.github+json', 'x-github-api-version': '2022-11-28' },
      credentials: credentialsFor(config.auth, context),
      maxRetries: 5,
      classifyResponse,
    });
  }

  list<Entry>(url: string, entry: z.ZodType<Entry>, query: Query = {}, resume?: PageTurn) {
    const request = { url, query: { ...query, per_page: this.config.pageSize } };
    return this.pages({ request, schema: entry.array(), nextOf: byLinkHeader }, resume);
  }
}
