import { CompactSign } from 'jose/jws/compact/sign';
import { createPrivateKey, sign } from 'node:crypto';
import { ConnectorError } from '../../base/errors.js';
import { requestOption } from '../http/request-parts.js';
import type { Definition } from '../loading/definition.js';
import { flatMapping, literals } from '../templates/mappings.js';
import { stringifyJson } from '../values/json.js';
import type { Dict } from '../values/value.js';
import { authorization, type Authenticator } from './authenticator.js';

const ALGORITHMS = [
  ...['HS256', 'HS384', 'HS512', 'RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
  ...['ES256', 'ES256K', 'ES384', 'ES512', 'EdDSA'],
];

async function signToken(
  header: Dict & { alg: string },
  payload: Dict,
  secret: string,
  passphrase = '',
): Promise<string> {
  const { alg } = header;
  const body = Buffer.from(stringifyJson(payload));
  try {
    // A key copied from a JSON file has its line breaks as "\n".
    const key = alg.startsWith('HS')
      ? Buffer.from(secret)
      : createPrivateKey({ key: secret.replaceAll('\\n', '\n'), passphrase });
    if (alg !== 'ES256K' || Buffer.isBuffer(key))
      return await new CompactSign(body).setProtectedHeader(header).sign(key);

    // Airbyte has this curve, but Web Crypto, on which jose is built, has not.
    const input = `${Buffer.from(stringifyJson(header)).toString('base64url')}.${body.toString('base64url')}`;
    const signature = sign('sha256', Buffer.from(input), { key, dsaEncoding: 'ieee-p1363' });
    return `${input}.${signature.toString('base64url')}`;
  } catch {
    throw new ConnectorError(
      'config',
      `The key cannot sign with ${alg}. Give a private key in PEM form (for RSA, of 2048 bits or more), and its passphrase if it has one.`,
    );
  }
}

function claims(definition: Definition, key: string, names: string[]): () => Dict {
  const standard = definition.child(key, {});
  const templates = names.flatMap((name) => {
    const template = standard.optionalTemplate(name);
    return template ? [{ name, template }] : [];
  });
  const additional = flatMapping(definition, `additional_${key}`, literals());
  return () => ({
    ...additional(),
    ...Object.fromEntries(templates.map(({ name, template }) => [name, template.text()])),
  });
}

/** Makes a newly signed token, with the manifest's prefix before it. */
export function jwtSigner(definition: Definition): () => Promise<string> {
  const algorithm = definition.choice('algorithm', ALGORITHMS);
  const secret = definition.template('secret_key');
  const encodesSecret = definition.flag('base64_encode_secret_key');
  const passphrase = definition.optionalTemplate('passphrase');
  const prefix = definition.optionalTemplate('header_prefix');
  const lifetime = definition.number('token_duration', 1200);
  const header = claims(definition, 'jwt_headers', ['kid', 'typ', 'cty']);
  const payload = claims(definition, 'jwt_payload', ['iss', 'sub', 'aud']);
  return async () => {
    const now = Math.floor(Date.now() / 1000);
    const key = encodesSecret ? Buffer.from(secret.text()).toString('base64') : secret.text();
    const token = await signToken(
      { alg: algorithm, typ: 'JWT', ...header() },
      { ...payload(), iat: now, exp: now + lifetime, nbf: now },
      key,
      passphrase?.text(),
    );
    return [prefix?.text(), token].filter(Boolean).join(' ');
  };
}

export function jwt(definition: Definition): Authenticator {
  const token = jwtSigner(definition);
  const option = definition.optionalChild('request_option');
  const inject = option ? requestOption(option) : authorization;
  return { parts: async () => inject(await token()) };
}
