import { z } from 'zod';
import { trimSlashes } from '../../base/trim-slashes.js';
import type { HttpResponse, Query, Classification } from '../../sdk/network/http.js';
import { retryAfterMs } from '../../sdk/network/retry.js';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { credentialsFor } from '../../sdk/auth/credentials.js';
import { byLinkHeader, PagedApi, type PageTurn } from '../../sdk/paging/paged-api.js';
import type { GitLabConfig } from './config.js';

/** Most of GitLab's limits are by the minute, and not all of them say so. */
const THROTTLE_MS = 60_000;

function classifyResponse(response: HttpResponse): Classification | undefined {
  if (response.status === 429) {
    const error = new ConnectorError('rate_limited', "GitLab's rate limit is used up.");
    return { error, retry: true, waitMs: retryAfterMs(response.headers) ?? THROTTLE_MS };
  }
  if (response.status === 403 && response.text().includes('"insufficient_scope"')) {
    const message = 'The GitLab token lacks a scope. Give it read_api.';
    return { error: new ConnectorError('permission', message) };
  }
  return undefined;
}

export const projectPath = (name: string) => `projects/${encodeURIComponent(name)}`;

export class GitLabApi extends PagedApi {
  constructor(
    readonly config: GitLabConfig,
    context: ConnectorContext,
  ) {
    super(context, {
      service: 'GitLab',
      baseUrl: `${trimSlashes(config.url).replace(/\/api\/v4$/, '')}/api/v4`,
      credentials: credentialsFor(config.auth, context),
      classifyResponse,
    });
  }

  list<Entry>(url: string, entry: z.ZodType<Entry>, query: Query = {}, resume?: PageTurn) {
    const request = { url, query: { ...query, per_page: this.config.pageSize } };
    return this.pages({ request, schema: z.array(entry), nextOf: byLinkHeader }, resume);
  }
}
