import { z } from 'zod';
import type { Thread, ThreadKind, ThreadListing } from '../../sdk/families/forge/forge.js';
import { gather } from '../../sdk/paging/paging.js';
import type { Comment } from '../../sdk/records/discussion.js';
import { projectPath, type GitLabApi } from './api.js';
import { unless } from '../../sdk/network/responses.js';

const PATHS = { issues: 'issues', pulls: 'merge_requests' };

const user = z.object({ username: z.string() });

const issuable = z.object({
  iid: z.number(),
  title: z.string(),
  description: z.string().nullish(),
  state: z.string(),
  web_url: z.string(),
  author: user.nullish(),
  assignees: z.array(user).nullish(),
  labels: z.array(z.string()),
  milestone: z.object({ title: z.string() }).nullish(),
  created_at: z.string(),
  updated_at: z.string(),
  user_notes_count: z.number().optional(),
  confidential: z.boolean().optional(),
  source_branch: z.string().optional(),
  target_branch: z.string().optional(),
});

const note = z.object({
  body: z.string().nullish(),
  author: user.nullish(),
  created_at: z.string(),
  system: z.boolean(),
  internal: z.boolean().nullish(),
  /** What `internal` was called before GitLab 15. */
  confidential: z.boolean().nullish(),
  position: z.object({ new_path: z.string().nullish() }).nullish(),
});

function toThread(listed: z.infer<typeof issuable>, kind: ThreadKind): Thread {
  return {
    kind,
    number: listed.iid,
    title: listed.title,
    url: listed.web_url,
    updatedAt: listed.updated_at,
    state: listed.state,
    author: listed.author?.username,
    labels: listed.labels,
    fields: {
      Opened: listed.created_at.slice(0, 10),
      Assignees: listed.assignees?.map(({ username }) => username),
      Milestone: listed.milestone?.title,
      Branch: listed.source_branch && `${listed.source_branch} into ${listed.target_branch}`,
    },
    body: listed.description,
    commentCount: listed.user_notes_count,
  };
}

/** Confidential issues are listed too, so that one which has just become so is removed. */
export function threadListing(api: GitLabApi, name: string, kind: ThreadKind): ThreadListing {
  const url = `${projectPath(name)}/${PATHS[kind]}`;
  return async function* (since, resume) {
    const order = { order_by: 'created_at', sort: 'asc' };
    const query = { scope: 'all', state: 'all', updated_after: since?.toISOString(), ...order };
    for await (const { body, next } of api.list(url, issuable, query, resume)) {
      const threads = body.map((listed) => ({
        ...toThread(listed, kind),
        withInternal: api.config.confidential,
        hidden: listed.confidential && !api.config.confidential,
      }));
      yield { threads, next };
    }
  };
}

export async function commentsOn(api: GitLabApi, name: string, kind: ThreadKind, number: number) {
  const url = `${projectPath(name)}/${PATHS[kind]}/${number}/notes`;
  const listing = gather(api.list(url, note), ({ body }) => body);
  // GitLab shows a public project's issues to anyone, but their notes only to an account.
  const notes = (await unless(api.config.auth.type === 'none' ? ['auth'] : [], listing)) ?? [];
  return notes.flatMap((said): Comment[] => {
    const isInternal = said.internal ?? said.confidential;
    if (said.system || (isInternal && !api.config.confidential)) return [];
    const place = said.position?.new_path && `on ${said.position.new_path}`;
    const aside = isInternal ? 'internal note' : place;
    return [{ author: said.author?.username, at: said.created_at, note: aside, body: said.body }];
  });
}
