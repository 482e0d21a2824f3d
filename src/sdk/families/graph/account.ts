import { z } from 'zod';
import { bearerAuth, oauth2Auth } from '../../auth/auth-config.js';
import { pageSize, reloadDays } from '../../parts/config.js';
import { destination, httpUrl, secret, syncGroups } from '../../contract/fields.js';
import type { OAuthProvider } from '../../contract/oauth-provider.js';
import { LOGIN_URL, microsoftProvider } from './provider.js';

export const GROUP_SCOPES = ['GroupMember.Read.All', 'User.Read.All'];

const tenant = z.string().regex(/^\w[\w.-]*$/, 'Must be a tenant id or domain');

export const graphAuthFields = {
  auth: z
    .discriminatedUnion('type', [oauth2Auth, bearerAuth])
    .describe('An app registration, or an access token for a quick test.'),
  tenant: destination(
    tenant,
    "The directory's id or domain. An app that acts as itself, or is for one tenant, needs it.",
  ).default('common'),
};

export const graphUrlFields = {
  apiUrl: httpUrl('The base URL of Microsoft Graph. Change it only for a national cloud.')
    .meta({ advanced: true })
    .default('https://graph.microsoft.com/v1.0'),
  loginUrl: httpUrl('The Microsoft sign-in service. Change it only for a national cloud.')
    .meta({ advanced: true })
    .default(LOGIN_URL),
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
  syncGroups: syncGroups('Needs GroupMember.Read.All and User.Read.All.'),
  certificate: secret(
    "With syncGroups, for an app that acts as itself: its certificate and private key as PEM. SharePoint shows a site's groups only with it.",
  )
    .meta({ multiline: true, advanced: true })
    .optional(),
  trackSharing: z.boolean().default(false).meta({
    description: 'Have polls report changes of sharing. Needs Sites.FullControl.All.',
    advanced: true,
  }),
  reloadDays: reloadDays.default(1).meta({
    description:
      "After how many days to read each file's permissions again, if trackSharing is off. 0 means never.",
    advanced: true,
  }),
  ...graphUrlFields,
  pageSize: pageSize(999, 200),
};

export type GraphAccount = z.infer<z.ZodObject<typeof graphAuthFields & typeof graphUrlFields>>;
export type GraphConfig = z.infer<z.ZodObject<typeof graphAuthFields & typeof graphDriveFields>>;

export const actsAsApp = ({ auth }: GraphAccount): boolean =>
  auth.type === 'oauth2' && auth.grant === 'client_credentials';

export function checkTenant(config: GraphAccount, context: z.RefinementCtx): void {
  const namesEndpoint = config.auth.type === 'oauth2' && config.auth.tokenUrl !== undefined;
  if (!actsAsApp(config) || config.tenant !== 'common' || namesEndpoint) return;
  const message =
    "An app that acts as itself needs a directory. Enter the directory's id or domain";
  context.addIssue({ code: 'custom', path: ['tenant'], message });
}

/** The permissions for drives, of which `reading` is the connector's own. */
export function driveScopes(config: GraphConfig, reading: string): string[] {
  return [
    reading,
    ...(config.trackSharing ? ['Sites.FullControl.All'] : []),
    ...(config.syncGroups ? GROUP_SCOPES : []),
  ];
}

/** An app cannot choose its scopes: it gets what an administrator has granted. */
export function graphProvider(config: GraphAccount, wanted: string[]): OAuthProvider {
  const graph = new URL(config.apiUrl).origin;
  const asUser = ['offline_access', ...wanted.map((scope) => `${graph}/${scope}`)];
  const scopes = actsAsApp(config) ? [`${graph}/.default`] : asUser;
  return microsoftProvider(scopes, config.tenant, config.loginUrl);
}
