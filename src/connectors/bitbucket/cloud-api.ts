import { z } from 'zod';
import type { HttpResponse, Query, Classification } from '../../sdk/network/http.js';
import { retryAfterMs } from '../../sdk/network/retry.js';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { credentialsFor } from '../../sdk/auth/credentials.js';
import { PagedApi, turnOfLink, type PageTurn } from '../../sdk/paging/paged-api.js';
import type { BitbucketConfig } from './config.js';

/** The limit is over a rolling hour and seldom names a time. All the waits add up to that hour. */
const THROTTLE_MS = 10 * 60_000;
const MAX_RETRIES = 6;

function classifyResponse(response: HttpResponse): Classification | undefined {
  if (response.status === 429) {
    const message = "Bitbucket's hourly rate limit is used up. Sync less often, or fewer files.";
    const waitMs = retryAfterMs(response.headers) ?? THROTTLE_MS;
    return { error: new ConnectorError('rate_limited', message), retry: true, waitMs };
  }
  const scopes = response.status === 403 && /"required":\s*\[([^\]]+)\]/.exec(response.text());
  if (!scopes) return undefined;
  const message = `The Bitbucket token lacks a scope. Give it ${scopes[1]}.`;
  return { error: new ConnectorError('permission', message) };
}

export class CloudApi extends PagedApi {
  constructor(
    readonly config: BitbucketConfig,
    context: ConnectorContext,
  ) {
    super(context, {
      service: 'Bitbucket',
      baseUrl: config.apiUrl,
      credentials: credentialsFor(config.auth, context),
      maxRetries: MAX_RETRIES,
      classifyResponse,
    });
  }

  list<Entry>(url: string, entry: z.ZodType<Entry>, query: Query = {}, resume?: PageTurn) {
    const request = { url, query: { pagelen: this.config.pageSize, ...query } };
    const schema = z.object({ values: z.array(entry), next: z.string().nullish() });
    return this.pages({ request, schema, nextOf: ({ next }) => turnOfLink(next) }, resume);
  }
}
