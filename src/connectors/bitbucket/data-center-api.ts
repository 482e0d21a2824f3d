import { z } from 'zod';
import { trimSlashes } from '../../base/trim-slashes.js';
import type { HttpResponse, Query, Classification } from '../../sdk/network/http.js';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { credentialsFor } from '../../sdk/auth/credentials.js';
import { PagedApi, type PageTurn } from '../../sdk/paging/paged-api.js';
import type { BitbucketConfig } from './config.js';

/** An account that is signed in but may not read a repository gets a 401 too. */
function classifyResponse({ status, headers }: HttpResponse): Classification | undefined {
  if (status !== 401 || !headers['x-ausername']) return undefined;
  const message = 'Bitbucket does not let the account read it. Give it Repository read.';
  return { error: new ConnectorError('permission', message) };
}

export const repositoryPath = (name: string) => `projects/${name.replace('/', '/repos/')}`;

export function pageSchema<Entry>(entry: z.ZodType<Entry>) {
  const values = z.array(entry);
  return z.union([
    z.object({ values, isLastPage: z.literal(true) }),
    z.object({ values, isLastPage: z.literal(false), nextPageStart: z.number() }),
  ]);
}

export function turnAfter(page: z.infer<ReturnType<typeof pageSchema>>): PageTurn | undefined {
  return page.isLastPage ? undefined : { start: String(page.nextPageStart) };
}

export class DataCenterApi extends PagedApi {
  readonly site: string;

  constructor(
    readonly config: BitbucketConfig,
    context: ConnectorContext,
  ) {
    const site = trimSlashes(config.url);
    super(context, {
      service: 'Bitbucket',
      baseUrl: `${site}/rest/api/latest`,
      credentials: credentialsFor(config.auth, context),
      classifyResponse,
    });
    this.site = site;
  }

  list<Entry>(url: string, entry: z.ZodType<Entry>, query: Query = {}, resume?: PageTurn) {
    const request = { url, query: { ...query, limit: this.config.pageSize } };
    return this.pages({ request, schema: pageSchema(entry), nextOf: turnAfter }, resume);
  }
}
