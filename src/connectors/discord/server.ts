import { z } from 'zod';
import { ConnectorError } from '../../base/errors.js';
import { naming } from '../../sdk/network/responses.js';
import { cursorAtAnswer } from '../../sdk/paging/time-cursor.js';
import type { DiscordApi } from './api.js';
import { mayRead } from './permissions.js';

/** Granted to bots in many servers, and in few. */
const MESSAGE_CONTENT_INTENT = (1 << 18) | (1 << 19);
const TEXT_TYPES = [0, 5];
const FORUM_TYPES = [15, 16];

export const snowflake = z.string().regex(/^\d+$/);
const bits = snowflake.transform((digits) => BigInt(digits));
const named = z.object({ id: snowflake, name: z.string() });
const guildSchema = named.extend({
  owner_id: snowflake,
  roles: z.array(named.extend({ permissions: bits })),
});
const channelSchema = named.extend({
  type: z.number(),
  parent_id: snowflake.nullish(),
  last_message_id: snowflake.nullish(),
  permission_overwrites: z.array(z.object({ id: snowflake, allow: bits, deny: bits })).default([]),
});

export interface Channel {
  id: string;
  label: string;
  name: string;
  category?: string;
  lastMessageId?: string;
  /** A forum has threads only. */
  isForum: boolean;
  isReadable: boolean;
}

export interface Server {
  id: string;
  /** Discord's clock before anything else was listed. */
  at: string;
  channels: Channel[];
  /** Of channels and roles, by id. */
  names: Map<string, string>;
}

export const listServers = (api: DiscordApi) => api.get('users/@me/guilds', z.array(named));

async function onlyServer(api: DiscordApi): Promise<string> {
  const [only, ...others] = await listServers(api);
  if (!only) throw new ConnectorError('permission', 'The bot is in no server. Invite it to one.');
  if (others.length === 0) return only.id;
  throw new ConnectorError(
    'config',
    'The bot is in several servers. Set "server" to the id of one.',
  );
}

/** Without the intent every message comes with an empty text. */
async function assertSeesContent(api: DiscordApi): Promise<void> {
  const { flags } = await api.get('applications/@me', z.object({ flags: z.number() }));
  if (flags & MESSAGE_CONTENT_INTENT) return;
  throw new ConnectorError(
    'permission',
    "The bot may not read what messages say. Turn on Message Content Intent on the app's Bot page.",
  );
}

export async function readServer(api: DiscordApi, configured?: string): Promise<Server> {
  const { body: bot, response } = await api.answer('users/@me', z.object({ id: snowflake }));
  await assertSeesContent(api);
  const id = configured ?? (await onlyServer(api));
  const guild = await naming(`server ${id}`, api.get(`guilds/${id}`, guildSchema));
  const { roles } = await api.get(
    `guilds/${id}/members/${bot.id}`,
    z.object({ roles: z.array(snowflake) }),
  );
  const all = await api.get(`guilds/${id}/channels`, z.array(channelSchema));

  const channels = all
    .filter(({ type }) => TEXT_TYPES.includes(type) || FORUM_TYPES.includes(type))
    .map((channel) => ({
      id: channel.id,
      label: `channel #${channel.name} (${channel.id})`,
      name: channel.name,
      category: channel.parent_id ?? undefined,
      lastMessageId: channel.last_message_id ?? undefined,
      isForum: FORUM_TYPES.includes(channel.type),
      isReadable: mayRead(guild, { id: bot.id, roles }, channel.permission_overwrites),
    }));
  const names = new Map([...all, ...guild.roles].map((one) => [one.id, one.name]));
  return { id, at: cursorAtAnswer(response), channels, names };
}
