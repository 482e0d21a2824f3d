import { z } from 'zod';
import { basicAuth, bearerAuth, oauth2Auth } from '../../sdk/auth/auth-config.js';
import { pageSize, reloadDays } from '../../sdk/parts/config.js';
import { httpUrl } from '../../sdk/contract/fields.js';
import type { OAuthProvider } from '../../sdk/contract/oauth-provider.js';

export const zendeskConfig = z.strictObject({
  baseUrl: httpUrl("The account's or brand's address, such as https://acme.zendesk.com."),
  auth: z
    .discriminatedUnion('type', [oauth2Auth, bearerAuth, basicAuth])
    .describe(
      'OAuth, or an e-mail address with an API token for as long as Zendesk supports those.',
    ),
  content: z
    .array(z.enum(['articles', 'tickets']))
    .min(1)
    .default(['articles', 'tickets'])
    .describe('What to sync. Tickets need an admin.'),
  locales: z
    .array(z.string().min(1).toLowerCase())
    .default([])
    .describe("The articles' languages, such as en-us. The default is all that are enabled."),
  skipLabels: z
    .array(z.string().min(1))
    .default([])
    .describe('Articles with one of these labels and tickets with one of these tags are left out.'),
  internalNotes: z.boolean().default(false).describe('Whether tickets include internal notes.'),
  reloadDays: reloadDays.meta({
    description:
      'After how many days to list all articles again, to catch what polls miss. 0 means never.',
    advanced: true,
  }),
  pageSize: pageSize(1000),
});

export type ZendeskConfig = z.infer<typeof zendeskConfig>;

/** People paste the address of any page of their account. */
export const originOf = (config: ZendeskConfig) => new URL(config.baseUrl).origin;

export function isSkipped(labels: string[], { skipLabels }: ZendeskConfig): boolean {
  return skipLabels.some((skipped) =>
    labels.some((one) => one.toLowerCase() === skipped.toLowerCase()),
  );
}

export const zendeskOAuth = (config: ZendeskConfig): OAuthProvider => ({
  authorizationUrl: `${originOf(config)}/oauth/authorizations/new`,
  tokenUrl: `${originOf(config)}/oauth/tokens`,
  scopes: ['read'],
  tokenEncoding: 'json',
});
