import { z } from 'zod';
import { bearerAuth, oauth2Auth } from '../../sdk/auth/auth-config.js';
import { httpUrl } from '../../sdk/contract/fields.js';
import type { OAuthProvider } from '../../sdk/contract/oauth-provider.js';
import { pageSize } from '../../sdk/parts/config.js';

const apiName = z.string().regex(/^[a-z]\w*$/i, 'Must be an API name, such as Invoice__c');
const fieldPath = z
  .string()
  .regex(/^[a-z]\w*(\.[a-z]\w*)*$/i, 'Must be an API name, such as Amount__c or Account.Name');

export const salesforceConfig = z.strictObject({
  baseUrl: httpUrl("The org's My Domain, such as https://acme.my.salesforce.com.").refine(
    (url) => !/^https?:\/\/(login|test)\.salesforce\.com/i.test(url),
    "Must be the org's My Domain, not the login page",
  ),
  auth: z
    .discriminatedUnion('type', [oauth2Auth, bearerAuth])
    .describe('OAuth, with consent or client credentials. Or an access token, for a trial.'),
  content: z
    .array(z.enum(['articles', 'cases']))
    .default(['articles', 'cases'])
    .describe('The built-in kinds of content to sync, in addition to "objects".'),
  objects: z.array(apiName).default([]).describe('API names of other objects, such as Account.'),
  languages: z
    .array(z.string().regex(/^[a-z]{2,3}(_[a-z]+)*$/i, 'Must be a language, such as en_US'))
    .default([])
    .describe("The articles' languages, such as en_US. The default is all."),
  internalNotes: z
    .boolean()
    .default(false)
    .describe('Whether cases include the comments that are not public.'),
  fields: z.record(apiName, z.array(fieldPath).min(1)).default({}).meta({
    description:
      'For each object, the fields that make up its text. The default is every field with readable content.',
    advanced: true,
  }),
  where: z.record(apiName, z.string().trim().min(1)).default({}).meta({
    description: 'For each object, a SOQL condition that its records must meet.',
    advanced: true,
  }),
  apiVersion: z
    .string()
    .regex(/^\d{2,3}\.0$/, 'Must be a version, such as 62.0')
    .default('62.0')
    .meta({ description: "The REST API's version, from 47.0.", advanced: true }),
  pageSize: pageSize(2000, 500),
});

export type SalesforceConfig = z.infer<typeof salesforceConfig>;

/** People paste the address of a Lightning page, whose host takes no API token. */
export function toOrigin({ baseUrl }: SalesforceConfig): string {
  const { origin } = new URL(baseUrl);
  return origin.replace(/\.(lightning\.force|my\.salesforce-setup)\.com$/, '.my.salesforce.com');
}

export const salesforceOAuth = (config: SalesforceConfig): OAuthProvider => ({
  authorizationUrl: `${toOrigin(config)}/services/oauth2/authorize`,
  tokenUrl: `${toOrigin(config)}/services/oauth2/token`,
  // A token then has the app's own scopes. The client credentials flow refuses to be given any.
  scopes: [],
});
