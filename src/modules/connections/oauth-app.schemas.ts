import { z } from 'zod';
import { label, time } from '../../infra/http/route.js';

const url = z.url({ protocol: /^https?$/, error: 'Must be an http or https URL' }).max(2000);

function isOrigin(text: string): boolean {
  const parsed = URL.parse(text);
  if (!parsed || !/^https?:$/.test(parsed.protocol)) return false;
  return parsed.href === `${parsed.origin}/` && !parsed.hostname.includes('*');
}

const origin = z
  .string()
  .refine(
    isOrigin,
    'Must be an origin such as https://app.example.com, without a path or wildcard',
  );

const returnOrigins = z
  .array(origin)
  .max(100)
  .describe("The origins that a consent's `returnUrl` may have");
const scopes = z
  .array(z.string().min(1))
  .max(200)
  .describe("The scopes to ask for, in place of the connector's own");
const clientAuth = z.enum(['body', 'basic']);
const grant = z
  .enum(['refresh_token', 'client_credentials'])
  .describe(
    "The only grant that sources may use. For the operator's apps the default is `refresh_token`",
  );

const changeable = z
  .strictObject({ name: label, clientSecret: z.string().min(1).max(10_000), scopes, returnOrigins })
  .partial();

export const newOAuthAppSchema = changeable
  .extend({
    type: z
      .string()
      .optional()
      .describe(
        "Limits the app to this connector, and takes the connector's OAuth URLs as defaults",
      ),
    clientId: z.string().min(1).max(2000),
    tokenUrl: url
      .optional()
      .describe('The token endpoint. The client secret is never sent anywhere else'),
    authorizationUrl: url.optional(),
    grant: grant.optional(),
    clientAuth: clientAuth.optional(),
  })
  .meta({ id: 'NewOAuthApp' });

export const oauthAppPatchSchema = changeable
  .extend({ scopes: scopes.nullish().describe("Null goes back to the connector's own") })
  .meta({ id: 'OAuthAppPatch' });

export const oauthAppSchema = z
  .object({
    id: z.uuid(),
    name: z.string(),
    shared: z.boolean().describe('Whether the operator has stored the app for all tenants'),
    type: z.string().nullable(),
    clientId: z.string(),
    clientSecret: z.string().nullable().describe('Masked'),
    tokenUrl: z.string(),
    authorizationUrl: z.string().nullable(),
    scopes: scopes.nullable(),
    grant: grant.nullable(),
    clientAuth: clientAuth.nullable(),
    returnOrigins: z.array(z.string()),
    redirectUri: z.string().describe('The redirect URI to register with the provider'),
    createdAt: time,
  })
  .meta({ id: 'OAuthApp' });

export type NewOAuthApp = z.infer<typeof newOAuthAppSchema>;
export type OAuthAppPatch = z.infer<typeof oauthAppPatchSchema>;
export type OAuthAppView = z.infer<typeof oauthAppSchema>;
