import { z } from 'zod';
import { bearerAuth, oauth2Auth } from '../../sdk/auth/auth-config.js';
import { attachments, pageSize, reloadDays } from '../../sdk/parts/config.js';
import { httpUrl } from '../../sdk/contract/fields.js';
import type { OAuthProvider } from '../../sdk/contract/oauth-provider.js';
import { tablesField } from '../../sdk/families/tables/choices.js';

export const airtableConfig = z.strictObject({
  auth: z
    .discriminatedUnion('type', [bearerAuth, oauth2Auth])
    .describe('A personal access token, or an OAuth integration.'),
  bases: z
    .array(
      z.string().regex(/^app\w+$/, 'Must be a base id, the part of its URL that starts with app'),
    )
    .default([])
    .describe('Ids of the bases to sync. The default is all that the token may read.'),
  tables: tablesField,
  attachments,
  reloadDays,
  baseUrl: httpUrl("Airtable's API.")
    .default('https://api.airtable.com/v0')
    .meta({ advanced: true }),
  pageSize: pageSize(100),
});

export type AirtableConfig = z.infer<typeof airtableConfig>;

export const airtableOAuth: OAuthProvider = {
  authorizationUrl: 'https://airtable.com/oauth2/v1/authorize',
  tokenUrl: 'https://airtable.com/oauth2/v1/token',
  scopes: ['data.records:read', 'schema.bases:read'],
  clientAuth: 'basic',
};
