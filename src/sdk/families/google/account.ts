import { z } from 'zod';
import { bearerAuth, oauth2Auth, serviceAccountAuth } from '../../auth/auth-config.js';
import { httpUrl } from '../../contract/fields.js';
import type { OAuthProvider } from '../../contract/oauth-provider.js';

const TOKEN_URL = 'https://oauth2.googleapis.com/token';

/** The config fields that reach a Google account. */
export const googleAccountFields = (defaultApiUrl: string) => ({
  auth: z
    .discriminatedUnion('type', [oauth2Auth, serviceAccountAuth, bearerAuth])
    .describe('An OAuth client, a service account, or an access token for a quick test.'),
  apiUrl: httpUrl('Where the API is.').meta({ advanced: true }).default(defaultApiUrl),
  tokenUrl: httpUrl('The OAuth token endpoint.').meta({ advanced: true }).default(TOKEN_URL),
});

export type GoogleAccount = z.infer<z.ZodObject<ReturnType<typeof googleAccountFields>>>;

export function googleProvider(scope: string, tokenUrl = TOKEN_URL): OAuthProvider {
  return {
    authorizationUrl: 'https://accounts.google.com/o/oauth2/v2/auth',
    tokenUrl,
    scopes: [scope],
    // Without both, only a person's very first consent yields a refresh token.
    authorizationParams: { access_type: 'offline', prompt: 'consent' },
  };
}
