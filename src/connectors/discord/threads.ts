import { z } from 'zod';
import type { Item } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { unless } from '../../sdk/network/responses.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { pageGuard } from '../../sdk/paging/paging.js';
import { renderDiscussion } from '../../sdk/records/discussion.js';
import type { DiscordApi } from './api.js';
import { toComment } from './message-text.js';
import { messagePage, messagePages } from './messages.js';
import { snowflake, type Channel, type Server } from './server.js';
import { snowflakeTime } from './snowflake.js';

const PRIVATE_THREAD = 12;

const threadSchema = z.object({
  id: snowflake,
  type: z.number(),
  name: z.string(),
  parent_id: snowflake.nullish(),
  last_message_id: snowflake.nullish(),
  message_count: z.number().optional(),
  thread_metadata: z.object({ archive_timestamp: z.string() }),
});
const threadsPage = z.object({
  threads: z.array(threadSchema),
  has_more: z.boolean().default(false),
});
const locatorSchema = z.object({ thread: snowflake, channel: z.string() });

export type Thread = z.infer<typeof threadSchema>;

export const threadKey = (channel: Channel, thread: Thread) => `${channel.id}/threads/${thread.id}`;
export const lastSpokenAt = (thread: Thread) => snowflakeTime(thread.last_message_id ?? thread.id);

/** Of the whole server. Private ones are for their members only. */
export async function activeThreads(api: DiscordApi, server: Server): Promise<Thread[]> {
  const { threads } = await api.get(`guilds/${server.id}/threads/active`, threadsPage);
  return threads.filter(({ type }) => type !== PRIVATE_THREAD);
}

/** Newest first, as far back as the page that reaches `since`. */
export async function* archivedThreads(api: DiscordApi, channel: Channel, since: number) {
  const path = `channels/${channel.id}/threads/archived/public`;
  const guard = pageGuard('Discord');
  for (let before: string | undefined; ; guard(before)) {
    const { threads, has_more } = await api.get(path, threadsPage, { before, limit: api.pageSize });
    yield threads;
    if (!has_more) return;
    before = threads.at(-1)?.thread_metadata.archive_timestamp;
    if (!before) throw new ConnectorError('remote', 'Discord has more threads, but listed none.');
    if (Date.parse(before) < since) return;
  }
}

/** Nothing on a thread shows that a message was edited. Only the messages do. */
export async function recentEdits(api: DiscordApi, thread: Thread): Promise<string[]> {
  const messages = (await unless(['not_found'], messagePage(api, thread.id))) ?? [];
  return messages.flatMap(({ edited_timestamp }) => edited_timestamp ?? []);
}

/** `edits` is all that is known of edited messages. */
export function threadItem(server: Server, channel: Channel, thread: Thread, edits: unknown): Item {
  const { id, name, last_message_id, message_count } = thread;
  return {
    key: threadKey(channel, thread),
    fingerprint: fingerprintOf(name, channel.name, last_message_id, message_count, edits),
    title: name,
    url: `https://discord.com/channels/${server.id}/${id}`,
    mediaType: 'text/markdown',
    updatedAt: new Date(lastSpokenAt(thread)).toISOString(),
    metadata: { kind: 'thread', channel: channel.name },
    locator: { thread: id, channel: channel.name },
  };
}

export async function threadText(api: DiscordApi, server: Server, item: Item): Promise<string> {
  const { thread, channel } = locatorSchema.parse(item.locator);
  const comments = [];
  for await (const messages of messagePages(api, thread, '0')) {
    comments.push(...messages.flatMap((message) => toComment(message, server.names) ?? []));
  }
  return renderDiscussion({ title: item.title ?? '', fields: { Channel: channel }, comments });
}
