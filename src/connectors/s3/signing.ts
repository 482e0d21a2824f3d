import { createHmac, hash } from 'node:crypto';
import type { Address } from './address.js';
import type { AccessKey } from './identity.js';

export interface Signer {
  address: Address;
  /** Absent where requests go unsigned. */
  key?: AccessKey;
  /** How far the store's clock is ahead of ours. */
  clockOffsetMs: number;
}

const EMPTY_BODY_HASH = hash('sha256', '');

/** Percent-encodes all but RFC 3986's unreserved characters, as S3 does when it checks a signature. */
export function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (sign) => {
    return `%${sign.charCodeAt(0).toString(16).toUpperCase()}`;
  });
}

export function encodeKey(key: string): string {
  return /^[\w./-]*$/.test(key) ? key : key.split('/').map(encode).join('/');
}

const ALGORITHM = 'AWS4-HMAC-SHA256';

const hmac = (secret: string | Buffer, text: string) => createHmac('sha256', secret).update(text);

/** What all signatures of one key have in common for a day. */
const scopes = new WeakMap<AccessKey, { name: string; secret: string | Buffer }>();

function findScope(key: AccessKey, day: string, { region, service }: Address) {
  const name = `${day}/${region}/${service}/aws4_request`;
  let scope = scopes.get(key);
  if (scope?.name !== name) {
    let secret: string | Buffer = `AWS4${key.secretAccessKey}`;
    for (const part of name.split('/')) secret = hmac(secret, part).digest();
    scope = { name, secret };
    scopes.set(key, scope);
  }
  return scope;
}

/**
 * The headers of a GET without a query, with its Signature Version 4. A general signer would take a
 * tenth of a first sync's processor time.
 */
export function signedHeaders(
  { address, key, clockOffsetMs }: Signer,
  path: string,
): Record<string, string> {
  if (!key) return {};
  const time = new Date(Date.now() + clockOffsetMs).toISOString().replace(/[:-]|\.\d+/g, '');
  // They are signed in this order, which must be alphabetical.
  const headers: Record<string, string> = {
    host: address.host,
    'x-amz-content-sha256': EMPTY_BODY_HASH,
    'x-amz-date': time,
  };
  if (key.sessionToken) headers['x-amz-security-token'] = key.sessionToken;

  const names = Object.keys(headers);
  const lines = names.map((name) => `${name}:${headers[name]}\n`).join('');
  const signedNames = names.join(';');
  const request = `GET\n${path}\n\n${lines}\n${signedNames}\n${EMPTY_BODY_HASH}`;
  const scope = findScope(key, time.slice(0, 8), address);
  const statement = `${ALGORITHM}\n${time}\n${scope.name}\n${hash('sha256', request)}`;
  const signature = hmac(scope.secret, statement).digest('hex');
  headers.authorization = `${ALGORITHM} Credential=${key.accessKeyId}/${scope.name}, SignedHeaders=${signedNames}, Signature=${signature}`;
  return headers;
}
