import { z } from 'zod';
import type { Content, Item } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { unless } from '../../sdk/network/responses.js';
import { oneFile } from '../../sdk/network/downloads.js';
import { named, type AsanaApi } from './api.js';
import { taskKey } from './tasks.js';

const attachmentSchema = named.extend({
  host: z.string().nullish(),
  size: z.number().nullish(),
  created_at: z.string().optional(),
  permanent_url: z.string().nullish(),
});

/** Files that Asana itself holds. The others are links into Drive, Dropbox and the like. */
export async function attachmentItems(api: AsanaApi, task: { gid: string }): Promise<Item[]> {
  const query = { parent: task.gid, opt_fields: 'name,host,size,created_at,permanent_url' };
  const files =
    (await unless(['not_found'], api.all('attachments', query, attachmentSchema))) ?? [];
  const parent = taskKey(task);
  return files
    .filter(({ host }) => host === 'asana')
    .map(({ gid, name, size, created_at, permanent_url }) => ({
      key: `${parent}/${gid}`,
      // An attachment never changes.
      fingerprint: gid,
      title: name,
      path: `${parent}/${name}`,
      size: size ?? undefined,
      url: permanent_url ?? undefined,
      updatedAt: created_at,
      metadata: { kind: 'attachment', parent },
      locator: { attachment: gid },
    }));
}

/** A download URL may last two minutes only, so it is asked for at the last moment. */
export async function attachmentContent(api: AsanaApi, gid: string): Promise<Content> {
  const schema = z.object({ download_url: z.string().nullish() });
  const { download_url: url } = await api.one(
    `attachments/${gid}`,
    { opt_fields: 'download_url' },
    schema,
  );
  if (!url)
    throw new ConnectorError('permission', `Asana offers no download of attachment ${gid}.`);
  return { body: (await oneFile(api.http.stream({ url, anonymous: true }))).body };
}
