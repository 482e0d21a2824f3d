import { z } from 'zod';
import { ConnectorError } from '../../base/errors.js';
import { requestJson, unless } from '../../sdk/network/responses.js';
import { pageGuard } from '../../sdk/paging/paging.js';
import type { AsanaApi } from './api.js';

const resource = z
  .object({ gid: z.string(), resource_type: z.string(), resource_subtype: z.string().nullish() })
  .nullish();
const eventsPage = z.object({
  data: z.array(z.object({ action: z.string(), resource, parent: resource })).default([]),
  sync: z.string(),
  has_more: z.boolean().default(false),
});

function ask(api: AsanaApi, project: string, sync?: string) {
  return requestJson(
    api.http,
    { url: 'events', query: { resource: project, sync }, accept: [412] },
    eventsPage,
  );
}

/** The first token comes with a 412, as does the news that one has expired. */
export async function syncToken(api: AsanaApi, project: string): Promise<string> {
  return (await ask(api, project)).body.sync;
}

const isComment = (one: z.infer<typeof resource>) =>
  one?.resource_type === 'story' && (one.resource_subtype ?? 'comment_added') === 'comment_added';

/** The event of an edited comment does not name its task. */
async function taskOfComment(api: AsanaApi, gid: string) {
  const story = api.one(
    `stories/${gid}`,
    { opt_fields: 'target' },
    z.object({ target: z.object({ gid: z.string() }).nullish() }),
  );
  return (await unless(['not_found', 'permission'], story))?.target;
}

/** The tasks and subtasks on which something happened since the token. On some it was to a comment. */
export async function touchedTasks(api: AsanaApi, project: string, token: string) {
  const gids = new Set<string>();
  const guard = pageGuard('Asana');
  const commented = new Set<string>();
  let lostFile = false;
  for (let sync = token; ; guard(sync)) {
    const { body, response } = await ask(api, project, sync);
    if (response.status === 412) {
      throw new ConnectorError('cursor_expired', "Asana's sync token has expired.");
    }
    for (const { action, resource, parent } of body.data) {
      const tasks = [resource, parent].filter((one) => one?.resource_type === 'task');
      for (const task of tasks) if (task) gids.add(task.gid);
      if (resource && isComment(resource)) {
        const task = parent ?? (await taskOfComment(api, resource.gid));
        if (task) commented.add(task.gid);
      }
      // The event of a deleted attachment need not name its task.
      lostFile ||= action === 'deleted' && resource?.resource_type === 'attachment' && !parent;
    }
    sync = body.sync;
    if (!body.has_more)
      return { gids: new Set([...gids, ...commented]), commented, sync, lostFile };
  }
}
