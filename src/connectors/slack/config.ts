import { z } from 'zod';
import { httpUrl, secret, syncGroups } from '../../sdk/contract/fields.js';
import { pageSize } from '../../sdk/parts/config.js';

export const slackConfig = z.strictObject({
  token: secret('A bot token (xoxb-…) or a user token (xoxp-…).'),
  channels: z
    .array(z.string().trim().min(1))
    .default([])
    .describe('Ids or names of the channels to sync. The default is all that the token may read.'),
  privateChannels: z.boolean().default(true).describe('Whether private channels can be synced.'),
  archivedChannels: z
    .boolean()
    .default(false)
    .describe('Whether to sync archived channels that "channels" does not name.'),
  since: z.iso.date().optional().describe('The first day to sync, such as 2025-01-31.'),
  files: z.boolean().default(true).describe('Whether to sync the files of each channel.'),
  syncGroups: syncGroups('Documents then name their channel as a group, and not its members.'),
  editDays: z.int().min(0).max(365).default(1).meta({
    description:
      'For how many days after its last reply a thread is read again by each poll, to find edits.',
    advanced: true,
  }),
  scanHours: z.number().min(0).default(6).meta({
    description:
      'How often a poll reads the older months of a long channel again, along with 50 quiet threads. 0 means on every poll.',
    advanced: true,
  }),
  baseUrl: httpUrl("Slack's Web API.").default('https://slack.com/api').meta({ advanced: true }),
  pageSize: pageSize(999),
});

export type SlackConfig = z.infer<typeof slackConfig>;
