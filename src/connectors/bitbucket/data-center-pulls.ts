import { z } from 'zod';
import type { Thread, ThreadListing } from '../../sdk/families/forge/forge.js';
import { gather } from '../../sdk/paging/paging.js';
import type { Comment } from '../../sdk/records/discussion.js';
import { repositoryPath, type DataCenterApi } from './data-center-api.js';

const user = z.object({ displayName: z.string().optional() }).optional();
const time = z.number().transform((ms) => new Date(ms).toISOString());
const ref = z.object({ displayId: z.string() });

const pull = z.object({
  id: z.number(),
  title: z.string(),
  description: z.string().optional(),
  state: z.string(),
  author: z.object({ user }).optional(),
  fromRef: ref,
  toRef: ref,
  createdDate: time,
  updatedDate: time,
});

const comment = z.object({
  id: z.number(),
  text: z.string(),
  author: user,
  createdDate: time,
  state: z.string().optional(),
  get comments() {
    return z.array(comment).optional();
  },
});

const activity = z.object({
  commentAction: z.string().optional(),
  comment: comment.optional(),
  commentAnchor: z.object({ path: z.string().optional().catch(undefined) }).optional(),
});

/** Data Center cannot filter by time, so every poll lists all and fingerprints do the rest. */
export function pullListing(api: DataCenterApi, name: string): ThreadListing {
  const path = `${repositoryPath(name)}/pull-requests`;
  const threadOf = (listed: z.infer<typeof pull>): Thread => ({
    kind: 'pulls',
    number: listed.id,
    title: listed.title,
    url: `${api.site}/${path}/${listed.id}`,
    updatedAt: listed.updatedDate,
    state: listed.state.toLowerCase(),
    author: listed.author?.user?.displayName,
    fields: {
      Opened: listed.createdDate.slice(0, 10),
      Branch: `${listed.fromRef.displayId} into ${listed.toRef.displayId}`,
    },
    body: listed.description,
  });
  return async function* (_since, resume) {
    const query = { state: 'ALL', order: 'OLDEST', withProperties: false };
    for await (const { body, next } of api.list(path, pull, query, resume)) {
      yield { threads: body.values.map(threadOf), next };
    }
  };
}

export async function commentsOn(api: DataCenterApi, name: string, number: number) {
  const url = `${repositoryPath(name)}/pull-requests/${number}/activities`;
  const comments = new Map<number, Comment>();
  function add(said: z.infer<typeof comment>, path?: string) {
    if (said.state === 'PENDING') return;
    const { author, createdDate: at, text: body } = said;
    comments.set(said.id, { author: author?.displayName, at, note: path && `on ${path}`, body });
    for (const reply of said.comments ?? []) add(reply, path);
  }
  for (const event of await gather(api.list(url, activity), ({ body }) => body.values)) {
    if (event.comment && event.commentAction === 'ADDED') {
      add(event.comment, event.commentAnchor?.path);
    }
  }
  return [...comments.values()];
}
