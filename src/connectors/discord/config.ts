import { z } from 'zod';
import { pageSize, reloadDays } from '../../sdk/parts/config.js';
import { httpUrl, secret } from '../../sdk/contract/fields.js';

const NOT_AN_ID = 'Must be an id in quotes: as a number it would lose digits';
const id = z.string(NOT_AN_ID).regex(/^\d{1,20}$/, 'Must be an id, from "Copy ID" in Discord');

export const discordConfig = z.strictObject({
  botToken: secret("The bot's token."),
  server: id.optional().describe("The server's id. Needed only if the bot is in several."),
  channels: z
    .array(id)
    .default([])
    .describe('Ids of channels or categories to sync. The default is all that the bot may read.'),
  since: z.iso.date().optional().describe('The first day to sync, such as 2025-01-31.'),
  editDays: z.int().min(0).max(365).default(1).meta({
    description:
      'How many days before the last run each poll reads again, to find edits and deletions.',
    advanced: true,
  }),
  reloadDays,
  baseUrl: httpUrl("Discord's API.")
    .default('https://discord.com/api/v10')
    .meta({ advanced: true }),
  pageSize: pageSize(100).refine(
    (size) => size >= 2,
    'Must be at least 2, the smallest page that Discord allows',
  ),
});

export type DiscordConfig = z.infer<typeof discordConfig>;
