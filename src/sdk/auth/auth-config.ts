import { z } from 'zod';
import { REQUIRED } from '../../base/validation-messages.js';
import { httpUrl, secret } from '../contract/fields.js';
import type { OAuthProvider } from '../contract/oauth-provider.js';

const kind = <Type extends string>(type: Type) => z.literal(type).describe('How to authenticate.');

const scopes = z
  .array(z.string().min(1))
  .optional()
  .describe("The scopes to ask for, in place of the connector's own.");

export const noAuth = z.strictObject({ type: kind('none') }).meta({ title: 'None' });

export const apiKeyAuth = z
  .strictObject({
    type: kind('apiKey'),
    name: z.string().min(1).describe('The header or query parameter that carries the key.'),
    value: secret('The key, with any prefix that the service wants.'),
    in: z.enum(['header', 'query']).default('header').describe('Where the key goes.'),
  })
  .meta({ title: 'API key' });

export const bearerAuth = z
  .strictObject({ type: kind('bearer'), token: secret('The token, without the word Bearer.') })
  .meta({ title: 'Bearer token' });

export const basicAuth = z
  .strictObject({
    type: kind('basic'),
    username: z.string().describe('The user name.'),
    // Some services take a key as the user name, and an empty password.
    password: z.string().meta({ description: 'The password or API token.', writeOnly: true }),
  })
  .meta({ title: 'User name and password' });

const SET_BY_APP = ['clientId', 'clientSecret', 'tokenUrl'] as const;

export const oauth2Auth = z
  .strictObject({
    type: kind('oauth2'),
    app: z.string().trim().min(1).optional().meta({
      description: 'The id or name of a stored OAuth app, in place of a client id and secret.',
      destination: true,
    }),
    clientId: z
      .string()
      .min(1)
      .optional()
      .describe("The OAuth client's id, unless there is an app."),
    clientSecret: secret("The OAuth client's secret. A public client has none.").optional(),
    refreshToken: secret('A refresh token. Giving consent fills it in.').optional(),
    tokenUrl: httpUrl('The token endpoint, unless the connector knows it.').optional(),
    scopes,
    authorizationUrl: httpUrl('The consent page, unless the connector knows it.').optional(),
    grant: z.enum(['refresh_token', 'client_credentials']).optional().meta({
      description: 'The default is refresh_token where there is a refresh token or a consent page.',
      advanced: true,
    }),
    clientAuth: z.enum(['body', 'basic']).optional().meta({
      description: "Where the client's id and secret go in a token request.",
      advanced: true,
    }),
  })
  .superRefine((auth, context) => {
    const refuse = (field: string, message: string) =>
      context.addIssue({ code: 'custom', path: [field], message });
    if (!auth.app && !auth.clientId) refuse('clientId', REQUIRED);
    for (const field of SET_BY_APP) {
      if (auth.app && auth[field])
        refuse(field, 'The OAuth app already sets this. Remove this field, or remove the app');
    }
  })
  .meta({ title: 'OAuth 2' });

export const serviceAccountAuth = z
  .strictObject({
    type: kind('serviceAccount'),
    key: z.string().min(1).meta({
      description: "The text of the service account's JSON key file.",
      writeOnly: true,
      multiline: true,
    }),
    subject: z.string().min(1).optional().describe('The user to act as, by delegation.'),
    scopes,
  })
  .meta({ title: 'Service account' });

export const authSchema = z
  .discriminatedUnion('type', [
    noAuth,
    apiKeyAuth,
    bearerAuth,
    basicAuth,
    oauth2Auth,
    serviceAccountAuth,
  ])
  .describe('How to authenticate.');

export type Auth = z.infer<typeof authSchema>;
export type OAuth2Auth = z.infer<typeof oauth2Auth>;
export type ServiceAccountAuth = z.infer<typeof serviceAccountAuth>;

export function listAuthSecrets(auth: Auth): string[] {
  const secretFields = ['value', 'token', 'password', 'clientSecret', 'refreshToken', 'key'];
  return Object.entries(auth).flatMap(([name, value]) =>
    secretFields.includes(name) && typeof value === 'string' ? value : [],
  );
}

/** For a connector without a provider of its own: the one that `auth` describes. */
export function toOAuthProvider(auth: Auth): OAuthProvider | undefined {
  if (auth.type !== 'oauth2' || !auth.tokenUrl) return undefined;
  const { authorizationUrl, tokenUrl, scopes = [] } = auth;
  return { authorizationUrl, tokenUrl, scopes };
}
