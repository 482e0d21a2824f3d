import { z } from 'zod';
import { bearerAuth, oauth2Auth } from '../../sdk/auth/auth-config.js';
import { attachments, pageSize, reloadDays } from '../../sdk/parts/config.js';
import { httpUrl } from '../../sdk/contract/fields.js';
import type { OAuthProvider } from '../../sdk/contract/oauth-provider.js';

const gids = (description: string) =>
  z
    .array(z.string().regex(/^\d+$/, 'Must be an id, the number in its URL'))
    .default([])
    .describe(description);

export const asanaConfig = z.strictObject({
  auth: z
    .discriminatedUnion('type', [bearerAuth, oauth2Auth])
    .describe("A personal or a service account's access token, or an OAuth app."),
  workspaces: gids(
    'Ids of workspaces to sync in full. If you name no workspace, team or project, every workspace is synced.',
  ),
  teams: gids('Ids of teams whose projects to sync.'),
  projects: gids('Ids of projects to sync.'),
  attachments,
  reloadDays,
  baseUrl: httpUrl("Asana's API.")
    .default('https://app.asana.com/api/1.0')
    .meta({ advanced: true }),
  pageSize: pageSize(100),
});

export type AsanaConfig = z.infer<typeof asanaConfig>;

export const asanaOAuth: OAuthProvider = {
  authorizationUrl: 'https://app.asana.com/-/oauth_authorize',
  tokenUrl: 'https://app.asana.com/-/oauth_token',
  // No narrower scope covers events.
  scopes: ['default'],
};
