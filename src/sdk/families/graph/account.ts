import { z } from 'zod';
import { bearerAuth, oauth2Auth } from '../../auth/auth-config.js';
import { pageSize, reloadDays } from '../../parts/config.js';
import { destination, httpUrl } from '../../contract/fields.js';
import type { OAuthProvider } from '../../contract/oauth-provider.js';
import { LOGIN_URL, microsoftProvider } from './provider.js';

const tenant = z.string().regex(/^\w[\w.-]*$/, 'Must be a tenant id or domain');

export const graphAuthFields = {
  auth: z
    .discriminatedUnion('type', [oauth2Auth, bearerAuth])
    .describe('An app registration, or an access token for a short try.'),
  tenant: destination(
    tenant,
    "The directory's id or domain. An app that acts as itself, or is for one tenant, needs it.",
  ).default('common'),
};

export const graphDriveFields = {
  folders: z
    .array(z.string().trim().min(1))
    .default([])
    .describe('Only these folders of each drive, by path. The default is everything.'),
  permissions: z
    .boolean()
    .default(true)
    .describe('Read who may see each file, which costs a request for each.'),
  trackSharing: z.boolean().default(false).meta({
    description: 'Have polls report changes of sharing. Needs Sites.FullControl.All.',
    advanced: true,
  }),
  reloadDays: reloadDays.default(1).meta({
    description:
      'Without trackSharing, after how many days to read who may see each file again. 0 is never.',
    advanced: true,
  }),
  apiUrl: httpUrl('Where Microsoft Graph is. National clouds have their own.')
    .meta({ advanced: true })
    .default('https://graph.microsoft.com/v1.0'),
  loginUrl: httpUrl('Where tokens come from.').meta({ advanced: true }).default(LOGIN_URL),
  pageSize: pageSize(999, 200),
};

export type GraphConfig = z.infer<z.ZodObject<typeof graphAuthFields & typeof graphDriveFields>>;

export const actsAsApp = ({ auth }: GraphConfig): boolean =>
  auth.type === 'oauth2' && auth.grant === 'client_credentials';

export function checkTenant(config: GraphConfig, context: z.RefinementCtx): void {
  const namesEndpoint = config.auth.type === 'oauth2' && config.auth.tokenUrl !== undefined;
  if (!actsAsApp(config) || config.tenant !== 'common' || namesEndpoint) return;
  const message = 'An app acts as itself in one directory. Give its id or domain';
  context.addIssue({ code: 'custom', path: ['tenant'], message });
}

/** An app cannot choose its scopes: it gets what an administrator has granted. */
export function graphProvider(config: GraphConfig, scope: string): OAuthProvider {
  const graph = new URL(config.apiUrl).origin;
  const tracking = config.trackSharing ? [`${graph}/Sites.FullControl.All`] : [];
  const asUser = ['offline_access', `${graph}/${scope}`, ...tracking];
  const scopes = actsAsApp(config) ? [`${graph}/.default`] : asUser;
  return microsoftProvider(scopes, config.tenant, config.loginUrl);
}
