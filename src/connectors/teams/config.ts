import { z } from 'zod';
import { syncGroups } from '../../sdk/contract/fields.js';
import {
  checkTenant,
  graphAuthFields,
  graphUrlFields,
  GROUP_SCOPES,
} from '../../sdk/families/graph/account.js';
import { pageSize } from '../../sdk/parts/config.js';

const names = z.array(z.string().trim().min(1)).default([]);

export const teamsConfig = z
  .strictObject({
    ...graphAuthFields,
    teams: names.describe(
      "Teams by name or id. The default is the signed-in user's teams, or every team for an app that acts as itself.",
    ),
    channels: names.describe('Only these channels, by name or id. The default is all.'),
    permissions: z
      .boolean()
      .default(true)
      .describe("Read each channel's members, and use them as the access list of its threads."),
    syncGroups: syncGroups('Needs GroupMember.Read.All and User.Read.All.'),
    ...graphUrlFields,
    pageSize: pageSize(50),
  })
  .superRefine(checkTenant);

export type TeamsConfig = z.infer<typeof teamsConfig>;

export const teamsScopes = (config: TeamsConfig): string[] => [
  'ChannelMessage.Read.All',
  'Channel.ReadBasic.All',
  'Team.ReadBasic.All',
  ...(config.permissions ? ['ChannelMember.Read.All'] : []),
  ...(config.syncGroups ? GROUP_SCOPES : []),
];
