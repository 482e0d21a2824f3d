import aws4 from 'aws4';
import { hash } from 'node:crypto';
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

/** The headers of a GET, with its Signature Version 4. */
export function signedHeaders(
  { address, key, clockOffsetMs }: Signer,
  path: string,
): Record<string, string> {
  if (!key) return {};
  const { host, region, service } = address;
  const date = new Date(Date.now() + clockOffsetMs).toISOString().replace(/[:-]|\.\d+/g, '');
  const headers = { 'X-Amz-Date': date, 'x-amz-content-sha256': EMPTY_BODY_HASH };
  const request = { host, region, service, path, doNotEncodePath: true, headers };
  // The signer puts the completed headers in place of these.
  aws4.sign(request, key);
  return request.headers;
}
