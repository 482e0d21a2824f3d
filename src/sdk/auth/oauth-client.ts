import { ConnectorError } from '../../base/errors.js';
import type { OAuthProvider } from '../contract/oauth-provider.js';
import type { StoredClient } from '../contract/stored-client.js';
import type { OAuth2Auth } from './auth-config.js';

export type OAuthClient = OAuth2Auth & { clientId: string };

/** `auth` with its app filled in. Whatever the config says, the app's secret goes to its own URL. */
export function toOAuthClient(auth: OAuth2Auth, app?: StoredClient): OAuthClient {
  if (auth.app && app) {
    return { ...auth, ...app, clientSecret: app.clientSecret, scopes: auth.scopes ?? app.scopes };
  }
  if (auth.clientId) return { ...auth, clientId: auth.clientId };
  throw new ConnectorError(
    'config',
    'The source\'s OAuth app (auth.app) is not stored on this server. Choose another, or enter a "Client ID" (auth.clientId).',
  );
}

export function chooseGrant(client: OAuth2Auth, provider?: OAuthProvider) {
  const actsForPerson =
    client.refreshToken ?? client.authorizationUrl ?? provider?.authorizationUrl;
  return client.grant ?? (actsForPerson ? 'refresh_token' : 'client_credentials');
}
