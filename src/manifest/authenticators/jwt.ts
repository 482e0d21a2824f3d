import { constants, createHmac, createPrivateKey, sign } from 'node:crypto';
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

function signatureOf(
  algorithm: string,
  input: string,
  secret: string,
  passphrase?: string,
): Buffer {
  const hash = algorithm === 'EdDSA' ? null : `sha${algorithm.slice(2, 5)}`;
  if (hash && algorithm.startsWith('HS')) return createHmac(hash, secret).update(input).digest();
  const padding = algorithm.startsWith('PS')
    ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: constants.RSA_PSS_SALTLEN_DIGEST }
    : {};
  try {
    // A key copied from a JSON file has its line breaks as "\n".
    const key = createPrivateKey({
      key: secret.replaceAll('\\n', '\n'),
      passphrase: passphrase ?? '',
    });
    return sign(hash, Buffer.from(input), { key, dsaEncoding: 'ieee-p1363', ...padding });
  } catch {
    throw new ConnectorError(
      'config',
      `The key cannot sign with ${algorithm}. Give a private key in PEM form, and its passphrase if it has one.`,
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
export function jwtSigner(definition: Definition): () => string {
  const algorithm = definition.choice('algorithm', ALGORITHMS);
  const secret = definition.template('secret_key');
  const encodesSecret = definition.flag('base64_encode_secret_key');
  const passphrase = definition.optionalTemplate('passphrase');
  const prefix = definition.optionalTemplate('header_prefix');
  const lifetime = definition.number('token_duration', 1200);
  const header = claims(definition, 'jwt_headers', ['kid', 'typ', 'cty']);
  const payload = claims(definition, 'jwt_payload', ['iss', 'sub', 'aud']);
  return () => {
    const now = Math.floor(Date.now() / 1000);
    const input = [
      { alg: algorithm, typ: 'JWT', ...header() },
      { ...payload(), iat: now, exp: now + lifetime, nbf: now },
    ]
      .map((part) => Buffer.from(stringifyJson(part)).toString('base64url'))
      .join('.');
    const key = encodesSecret ? Buffer.from(secret.text()).toString('base64') : secret.text();
    const token = `${input}.${signatureOf(algorithm, input, key, passphrase?.text()).toString('base64url')}`;
    return [prefix?.text(), token].filter(Boolean).join(' ');
  };
}

export function jwt(definition: Definition): Authenticator {
  const token = jwtSigner(definition);
  const option = definition.optionalChild('request_option');
  const inject = option ? requestOption(option) : authorization;
  return { parts: () => inject(token()) };
}
