import { CompactSign } from 'jose/jws/compact/sign';
import { constants, createHmac, createPrivateKey, createSecretKey, sign } from 'node:crypto';
import type { KeyObject } from 'node:crypto';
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

/** Airbyte signs with these keys, which jose lacks the curve for or refuses as weak. */
function isBeyondJose(key: KeyObject): boolean {
  const { namedCurve, modulusLength = Infinity } = key.asymmetricKeyDetails ?? {};
  const isRare = namedCurve === 'secp256k1' || key.asymmetricKeyType === 'ed448';
  return isRare || modulusLength < 2048 || key.symmetricKeySize === 0;
}

function signWithNode(alg: string, input: Buffer, key: KeyObject): Buffer {
  const hash = `sha${alg.slice(2, 5)}`;
  if (key.type === 'secret') return createHmac(hash, key.export()).update(input).digest();
  const padding = alg.startsWith('PS')
    ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: constants.RSA_PSS_SALTLEN_DIGEST }
    : {};
  return sign(alg === 'EdDSA' ? null : hash, input, { key, dsaEncoding: 'ieee-p1363', ...padding });
}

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
      ? createSecretKey(secret, 'utf8')
      : createPrivateKey({ key: secret.replaceAll('\\n', '\n'), passphrase });
    if (!isBeyondJose(key)) return await new CompactSign(body).setProtectedHeader(header).sign(key);

    const input = `${Buffer.from(stringifyJson(header)).toString('base64url')}.${body.toString('base64url')}`;
    return `${input}.${signWithNode(alg, Buffer.from(input), key).toString('base64url')}`;
  } catch {
    throw new ConnectorError(
      'config',
      `The key cannot sign with ${alg}. Give a private key in PEM form, and its passphrase if it has one.`,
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
