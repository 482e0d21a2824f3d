import { createPrivateKey } from 'node:crypto';
import { z } from 'zod';
import type { ConnectorContext } from '../contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import type { ServiceAccountAuth } from './auth-config.js';
import type { OAuthProvider } from '../contract/oauth-provider.js';
import { requestTokens, scopeField, type Tokens } from './token-request.js';

const keyFile = z.object({
  client_email: z.string(),
  private_key: z.string(),
  private_key_id: z.string().optional(),
  token_uri: z.string().optional(),
});

function readKey(text: string) {
  try {
    const file = keyFile.parse(JSON.parse(text.trim()));
    // A key that went through an environment variable often has its line breaks escaped twice.
    const privateKey = createPrivateKey(file.private_key.replaceAll('\\n', '\n'));
    if (privateKey.asymmetricKeyType === 'rsa') return { ...file, privateKey };
  } catch {
    // The parsers' messages quote the key.
  }
  throw new ConnectorError(
    'config',
    '"Key" (auth.key) is not a service account key. Give the whole text of the JSON key file, ' +
      'with its client_email and its RSA private_key.',
  );
}

/** The JWT bearer grant of RFC 7523. */
export async function serviceAccountTokens(
  auth: ServiceAccountAuth,
  context: ConnectorContext,
  connectorProvider?: OAuthProvider,
): Promise<Tokens> {
  const key = readKey(auth.key);
  context.conceal(key.private_key);
  const tokenUrl = connectorProvider?.tokenUrl ?? key.token_uri;
  if (!tokenUrl)
    throw new ConnectorError(
      'config',
      '"Key" (auth.key) has no token_uri. Give the whole text of the JSON key file.',
    );
  const scopes = auth.scopes ?? connectorProvider?.scopes ?? [];
  const provider = { ...connectorProvider, tokenUrl, scopes };

  const { SignJWT } = await import('jose/jwt/sign');
  const assertion = await new SignJWT({ ...scopeField(provider), sub: auth.subject })
    .setProtectedHeader({ alg: 'RS256', typ: 'JWT', kid: key.private_key_id })
    .setIssuer(key.client_email)
    .setAudience(tokenUrl)
    .setIssuedAt()
    .setExpirationTime('30m')
    .sign(key.privateKey);
  context.conceal(assertion);
  const grant = { grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer', assertion };
  return requestTokens(context.network, provider, grant);
}
