import { z } from 'zod';
import { ConnectorError } from '../../base/errors.js';
import type { ThreadKind } from '../../sdk/families/forge/forge.js';
import { pagesByToken } from '../../sdk/paging/paging.js';
import { endpointsOf, type GitHubApi } from './api.js';

const FIELDS = { issues: 'issues', pulls: 'pullRequests' };
const CODES: Record<string, 'permission' | 'not_found' | undefined> = {
  FORBIDDEN: 'permission',
  INSUFFICIENT_SCOPES: 'permission',
  NOT_FOUND: 'not_found',
};

const queryFor = (kind: ThreadKind) => `
  query ($owner: String!, $name: String!, $first: Int!, $after: String) {
    repository(owner: $owner, name: $name) {
      threads: ${FIELDS[kind]}(first: $first, after: $after) {
        nodes { number }
        pageInfo { hasNextPage endCursor }
      }
    }
  }`;

const threads = z.object({
  nodes: z.array(z.object({ number: z.number() })),
  pageInfo: z.union([
    z.object({ hasNextPage: z.literal(true), endCursor: z.string() }),
    z.object({ hasNextPage: z.literal(false) }),
  ]),
});

// Errors come with status 200, and beside partial data.
const answer = z.union([
  z.object({
    errors: z.tuple([z.object({ type: z.string().optional(), message: z.string() })], z.unknown()),
  }),
  z.object({ data: z.object({ repository: z.object({ threads }) }) }),
]);

/** REST lists no thread without its text. GraphQL does, but only for those with a token. */
export async function* threadNumbers(api: GitHubApi, repository: string, kinds: ThreadKind[]) {
  const [owner, name] = repository.split('/');
  const url = endpointsOf(api.config.url).graphql;
  for (const kind of kinds) {
    const pages = pagesByToken('GitHub', undefined, async (after?: string) => {
      const variables = { owner, name, first: api.config.pageSize, after };
      const body = await api.http.json({ url, json: { query: queryFor(kind), variables } }, answer);
      if ('errors' in body) {
        const [{ type = '', message }] = body.errors;
        const refusal = `GitHub did not list the ${FIELDS[kind]}: ${message}`;
        throw new ConnectorError(CODES[type] ?? 'remote', refusal);
      }
      const { nodes, pageInfo } = body.data.repository.threads;
      return { nodes, next: pageInfo.hasNextPage ? pageInfo.endCursor : undefined };
    });
    for await (const { nodes } of pages) yield nodes.map(({ number }) => ({ kind, number }));
  }
}
