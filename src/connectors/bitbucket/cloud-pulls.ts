import { z } from 'zod';
import type { Query } from '../../sdk/network/http.js';
import type { Repository, Thread } from '../../sdk/families/forge/forge.js';
import { gather } from '../../sdk/paging/paging.js';
import type { Comment } from '../../sdk/records/discussion.js';
import type { CloudApi } from './cloud-api.js';

/** Bitbucket refuses larger pages of pull requests. */
const MAX_PAGE = 50;
const STATES = ['OPEN', 'MERGED', 'DECLINED', 'SUPERSEDED'];

const user = z.object({ display_name: z.string().optional() }).nullish();
const text = z.object({ raw: z.string().nullish() }).nullish();
const end = z.object({ branch: z.object({ name: z.string() }).nullish() });
const numbered = z.object({ id: z.number() });

const pull = numbered.extend({
  title: z.string(),
  summary: text,
  state: z.string(),
  author: user,
  source: end,
  destination: end,
  comment_count: z.number().optional(),
  created_on: z.string(),
  updated_on: z.string(),
  links: z.object({ html: z.object({ href: z.string() }) }),
});

const comment = z.object({
  user,
  content: text,
  created_on: z.string(),
  deleted: z.boolean().optional(),
  pending: z.boolean().optional(),
  inline: z.object({ path: z.string() }).nullish(),
});

function toThread(listed: z.infer<typeof pull>): Thread {
  const [from, into] = [listed.source.branch, listed.destination.branch];
  return {
    kind: 'pulls',
    number: listed.id,
    title: listed.title,
    url: listed.links.html.href,
    updatedAt: listed.updated_on,
    state: listed.state.toLowerCase(),
    author: listed.author?.display_name,
    fields: {
      Opened: listed.created_on.slice(0, 10),
      Branch: from && into ? `${from.name} into ${into.name}` : undefined,
    },
    body: listed.summary?.raw,
    commentCount: listed.comment_count,
  };
}

export function pullListings(
  api: CloudApi,
  name: string,
): Pick<Repository, 'threadListings' | 'threadNumbers'> {
  if (!api.config.pullRequests) return { threadListings: [] };
  const url = `repositories/${name}/pullrequests`;
  const every: Query = {
    state: STATES,
    sort: 'id',
    pagelen: Math.min(api.config.pageSize, MAX_PAGE),
  };
  // The states are named in the filter too, so that it does not matter which of the two wins.
  const inAnyState = `state IN (${STATES.map((state) => `"${state}"`).join(', ')})`;

  return {
    threadListings: [
      async function* (since, resume) {
        const time = since?.toISOString().replace('Z', '+00:00');
        const q = time && `${inAnyState} AND updated_on >= ${time}`;
        for await (const { body, next } of api.list(url, pull, { ...every, q }, resume)) {
          yield { threads: body.values.map(toThread), next };
        }
      },
    ],
    async *threadNumbers() {
      for await (const { body } of api.list(url, numbered, {
        ...every,
        fields: 'next,values.id',
      })) {
        yield body.values.map(({ id }) => ({ kind: 'pulls', number: id }));
      }
    },
  };
}

export async function commentsOn(api: CloudApi, name: string, number: number): Promise<Comment[]> {
  const pages = api.list(`repositories/${name}/pullrequests/${number}/comments`, comment);
  const comments = await gather(pages, ({ body }) => body.values);
  return comments
    .filter(({ deleted, pending }) => !deleted && !pending)
    .map((said) => ({
      author: said.user?.display_name,
      at: said.created_on,
      note: said.inline && `on ${said.inline.path}`,
      body: said.content?.raw,
    }));
}
