import { z } from 'zod';
import { pageGuard } from '../../sdk/paging/paging.js';
import type { DiscordApi } from './api.js';
import { snowflake } from './server.js';
import { byId } from './snowflake.js';

const text = z.string().nullish();
const user = z.object({ id: z.string(), username: z.string(), global_name: text });
const embed = z.object({
  type: text,
  title: text,
  description: text,
  fields: z.array(z.object({ name: z.string(), value: z.string() })).default([]),
});
const saidSchema = z.object({
  content: z.string(),
  mentions: z.array(user).default([]),
  attachments: z.array(z.object({ filename: z.string() })).default([]),
  embeds: z.array(embed).default([]),
});
const messageSchema = saidSchema.extend({
  id: snowflake,
  type: z.number(),
  author: user,
  timestamp: z.string(),
  edited_timestamp: text,
  referenced_message: saidSchema.extend({ author: user }).nullish(),
  message_snapshots: z.array(z.object({ message: saidSchema })).default([]),
  poll: z
    .object({
      question: z.object({ text }),
      answers: z.array(z.object({ poll_media: z.object({ text }) })),
    })
    .optional(),
});

export type Said = z.infer<typeof saidSchema>;
export type Message = z.infer<typeof messageSchema>;

/** Oldest first. Without `after`, the newest page. */
export async function messagePage(
  api: DiscordApi,
  channel: string,
  after?: string,
): Promise<Message[]> {
  const query = { after, limit: api.pageSize };
  return (await api.get(`channels/${channel}/messages`, z.array(messageSchema), query)).sort(byId);
}

/** Only an empty page is the end. `continueAfter` may skip ahead. */
export async function* messagePages(
  api: DiscordApi,
  channel: string,
  from: string,
  continueAfter = (last: Message) => last.id,
): AsyncIterable<Message[]> {
  const guard = pageGuard('Discord');
  for (let after = from; ;) {
    const messages = await messagePage(api, channel, guard(after));
    const last = messages.at(-1);
    if (!last) return;
    yield messages;
    after = continueAfter(last);
  }
}
