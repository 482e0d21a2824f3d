import type { OAuthProvider } from '../../contract/oauth-provider.js';

export const LOGIN_URL = 'https://login.microsoftonline.com';

export function microsoftProvider(
  scopes: string[],
  tenant = 'common',
  loginUrl = LOGIN_URL,
): OAuthProvider {
  const endpoint = `${loginUrl.replace(/\/$/, '')}/${tenant}/oauth2/v2.0`;
  return { authorizationUrl: `${endpoint}/authorize`, tokenUrl: `${endpoint}/token`, scopes };
}
