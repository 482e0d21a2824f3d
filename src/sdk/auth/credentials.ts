import type { Credentials } from '../network/http.js';
import { setQuery } from '../network/request-url.js';
import type { ConnectorContext } from '../contract/connector.js';
import { AccessTokens } from './access-tokens.js';
import type { Auth } from './auth-config.js';
import type { OAuthProvider } from '../contract/oauth-provider.js';

function inHeader(name: string, value: string): Credentials {
  return {
    apply({ headers }) {
      headers[name.toLowerCase()] = value;
    },
  };
}

function renewable(tokens: AccessTokens): Credentials {
  return {
    async apply({ headers }) {
      headers.authorization = `Bearer ${await tokens.get()}`;
    },
    renew(_response, refused) {
      tokens.discard(refused.headers.authorization?.replace('Bearer ', '') ?? '');
      return Promise.resolve(true);
    },
  };
}

/** What the HTTP client needs to act as `auth`. Pasted keys lose the white space around them. */
export function credentialsFor(
  auth: Auth | undefined,
  context: ConnectorContext,
  provider?: OAuthProvider,
): Credentials | undefined {
  switch (auth?.type) {
    case undefined:
    case 'none':
      return undefined;
    case 'apiKey':
      if (auth.in === 'header') return inHeader(auth.name, auth.value.trim());
      return { apply: ({ url }) => setQuery(url, { [auth.name]: auth.value.trim() }) };
    case 'bearer':
      return inHeader('authorization', `Bearer ${auth.token.trim().replace(/^Bearer +/i, '')}`);
    case 'basic': {
      const login = Buffer.from(`${auth.username}:${auth.password}`).toString('base64');
      context.conceal(login);
      return inHeader('authorization', `Basic ${login}`);
    }
    case 'oauth2':
    case 'serviceAccount':
      return renewable(new AccessTokens(auth, context, provider));
  }
}
