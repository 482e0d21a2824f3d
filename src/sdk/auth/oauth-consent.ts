import type { Network } from '../network/network.js';
import { requestUrl } from '../network/request-url.js';
import { ConnectorError } from '../../base/errors.js';
import type { OAuthClient } from './oauth-client.js';
import type { OAuthProvider } from '../contract/oauth-provider.js';
import { providerFor, requestTokens, scopeField, type Tokens } from './token-request.js';

/** The page where a person gives consent. `codeChallenge` is PKCE's, by the method S256. */
export function consentUrl(
  provider: OAuthProvider | undefined,
  auth: OAuthClient,
  flow: { redirectUri: string; state: string; codeChallenge: string },
): string {
  const chosen = providerFor(auth, provider);
  if (!chosen.authorizationUrl) {
    throw new ConnectorError(
      'config',
      'Set "Authorization URL" (auth.authorizationUrl) to the provider\'s consent page.',
    );
  }
  return requestUrl(undefined, chosen.authorizationUrl, {
    ...scopeField(chosen),
    ...chosen.authorizationParams,
    response_type: 'code',
    client_id: auth.clientId,
    redirect_uri: flow.redirectUri,
    state: flow.state,
    code_challenge: flow.codeChallenge,
    code_challenge_method: 'S256',
  }).href;
}

/** Trades the code that the consent page sent back for tokens, a refresh token among them. */
export async function exchangeCode(
  provider: OAuthProvider | undefined,
  auth: OAuthClient,
  flow: { code: string; redirectUri: string; codeVerifier: string },
  network: Network,
): Promise<Tokens & { refreshToken: string }> {
  const grant = {
    grant_type: 'authorization_code',
    code: flow.code,
    redirect_uri: flow.redirectUri,
    code_verifier: flow.codeVerifier,
  };
  const tokens = await requestTokens(network, providerFor(auth, provider), grant, auth);
  const { refreshToken } = tokens;
  if (refreshToken) return { ...tokens, refreshToken };
  throw new ConnectorError(
    'auth',
    'The provider gave no refresh token. Add its scope for offline access to "Scopes" (auth.scopes), ' +
      'or use its long-lived token as auth of type bearer.',
  );
}
