import { z } from 'zod';
import type { Thread, ThreadKind, ThreadListing } from '../../sdk/families/forge/forge.js';
import { gather } from '../../sdk/paging/paging.js';
import type { Comment } from '../../sdk/records/discussion.js';
import type { GitHubApi } from './api.js';

const user = z.object({ login: z.string() }).nullish();

const issue = z.object({
  number: z.number(),
  title: z.string(),
  html_url: z.string(),
  state: z.string(),
  body: z.string().nullish(),
  user,
  labels: z.array(z.union([z.string(), z.object({ name: z.string() }).transform((l) => l.name)])),
  assignees: z.array(z.object({ login: z.string() })).nullish(),
  milestone: z.object({ title: z.string() }).nullish(),
  comments: z.number(),
  created_at: z.string(),
  updated_at: z.string(),
  pull_request: z.object({ merged_at: z.string().nullish() }).optional(),
});

/** A comment on the thread, a review, or a comment on a line. */
const remark = z.object({
  user,
  body: z.string().nullish(),
  created_at: z.string().optional(),
  submitted_at: z.string().nullish(),
  state: z.string().optional(),
  path: z.string().optional(),
});

function toThread(listed: z.infer<typeof issue>): Thread {
  const pull = listed.pull_request;
  return {
    kind: pull ? 'pulls' : 'issues',
    number: listed.number,
    title: listed.title,
    url: listed.html_url,
    updatedAt: listed.updated_at,
    state: pull?.merged_at ? 'merged' : listed.state,
    author: listed.user?.login,
    labels: listed.labels,
    fields: {
      Opened: listed.created_at.slice(0, 10),
      Assignees: listed.assignees?.map(({ login }) => login),
      Milestone: listed.milestone?.title,
    },
    body: listed.body,
    // The count leaves out reviews and their comments.
    commentCount: pull ? listed.comments + 1 : listed.comments,
  };
}

/** One listing holds both kinds. In order of creation, an edit moves nothing between pages. */
export function threadListing(api: GitHubApi, name: string, kinds: ThreadKind[]): ThreadListing {
  return async function* (since, resume) {
    const time = since?.toISOString().replace(/\.\d+/, '');
    const query = { state: 'all', sort: 'created', direction: 'asc', since: time };
    for await (const { body, next } of api.list(`repos/${name}/issues`, issue, query, resume)) {
      yield { threads: body.map(toThread).filter(({ kind }) => kinds.includes(kind)), next };
    }
  };
}

function toComment(said: z.infer<typeof remark>): Comment {
  const review = said.state && `review, ${said.state.toLowerCase().replace('_', ' ')}`;
  return {
    author: said.user?.login,
    at: said.created_at ?? said.submitted_at,
    note: said.path ? `on ${said.path}` : review,
    body: said.body,
  };
}

export async function commentsOn(api: GitHubApi, name: string, kind: ThreadKind, number: number) {
  const paths = [`issues/${number}/comments`];
  if (kind === 'pulls') paths.push(`pulls/${number}/reviews`, `pulls/${number}/comments`);

  const comments: Comment[] = [];
  for (const path of paths) {
    const remarks = await gather(api.list(`repos/${name}/${path}`, remark), ({ body }) => body);
    comments.push(...remarks.filter(({ state }) => state !== 'PENDING').map(toComment));
  }
  return comments;
}
