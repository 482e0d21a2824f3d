import { toNetworkError } from '../../sdk/network/errors.js';
import { ConnectorError, ContentError, messageOf } from '../../base/errors.js';
import type { S3Config } from './config.js';

/** An answer other than success. `code` is S3's own, and absent where the body was not S3's. */
export interface Refusal {
  status: number;
  code?: string;
  /** The start of the body. */
  xml?: string;
}

export interface Attempt {
  config: S3Config;
  origin: string;
  /** Absent for a listing. */
  key?: string;
  isSigned: boolean;
  /** The store has accepted a request that was signed with this key. */
  isProven: boolean;
}

const CHECK_ID = 'Check accessKeyId, and that the key is active and belongs to this store.';
const RENEW_TOKEN =
  'Enter a new temporary key with its sessionToken, or use a lasting key or a role.';
const KEY_ADVICE = new Map([
  ['InvalidAccessKeyId', CHECK_ID],
  ['InvalidClientTokenId', CHECK_ID],
  ['SignatureDoesNotMatch', 'Check that secretAccessKey belongs to accessKeyId.'],
  ['InvalidSecurity', CHECK_ID],
  ['Unauthorized', CHECK_ID],
  ['ExpiredToken', RENEW_TOKEN],
  ['InvalidToken', RENEW_TOKEN],
  ['TokenRefreshRequired', RENEW_TOKEN],
  [
    'RequestTimeTooSkewed',
    'The clocks of this host and the store differ too much. Set them right.',
  ],
]);
const THROTTLED = ['SlowDown', 'Throttling', 'RequestLimitExceeded', 'TooManyRequests'];

/** Proxies and cut connections send what no parser takes, so an error's body is only searched. */
export function errorField(xml: string, name: string): string | undefined {
  return new RegExp(`<${name}>([^<]*)</`).exec(xml)?.[1];
}

export function toKeyError({ code = '' }: Refusal): ConnectorError | undefined {
  const advice = KEY_ADVICE.get(code);
  return advice
    ? new ConnectorError('auth', `The key was refused (${code}). ${advice}`)
    : undefined;
}

/** The errors that pass by themselves. */
export function toLoadError(
  { status, code = '' }: Refusal,
  remote: string,
): ConnectorError | undefined {
  if (status === 429 || THROTTLED.includes(code)) {
    return new ConnectorError(
      'rate_limited',
      `${remote} asks for fewer requests. Lower concurrency if this lasts.`,
    );
  }
  if ((status >= 500 && status !== 501) || status === 408 || code === 'RequestTimeout') {
    return new ConnectorError(
      'remote',
      `${remote} failed with ${code || status}. Try again later.`,
    );
  }
  return undefined;
}

export function toTransportError(cause: unknown, remote: string): Error {
  const known = toNetworkError(cause, remote);
  if (known) return known;
  const message = `The connection to ${remote} failed (${messageOf(cause)}). Check endpoint and region, and that the store is up.`;
  return new ConnectorError('unreachable', message, { cause });
}

export function notS3(origin: string, answer: string): ConnectorError {
  return new ConnectorError(
    'config',
    `${origin} does not answer as S3 does (${answer}). Set endpoint to the store's S3 API, not its console, and leave the bucket out of it.`,
  );
}

export function brokenListing(origin: string, reason: string, cause?: unknown): ConnectorError {
  const message = `${origin} sent a listing that ${reason}. Nothing was deleted.`;
  return new ConnectorError('remote', message, { cause });
}

export function wrongRegion(bucket: string, actual: string, given: string): ConnectorError {
  return new ConnectorError(
    'config',
    `Bucket "${bucket}" is in ${actual}, not ${given}. Set region to ${actual}.`,
  );
}

export function toConnectorError(
  refusal: Refusal,
  attempt: Attempt,
): ConnectorError | ContentError {
  const { status, code, xml = '' } = refusal;
  const { config, origin, key } = attempt;
  if (code === 'SignatureDoesNotMatch' && key !== undefined && attempt.isProven) {
    return new ConnectorError(
      'permission',
      `The signature for "${key}" alone was refused. A proxy may be tidying its path: rename the object.`,
    );
  }
  const general = toKeyError(refusal) ?? toLoadError(refusal, origin);
  if (general) return general;

  if (code === 'InvalidObjectState') {
    return new ContentError(
      'archived',
      'The object is archived. Restore it, then reindex the source.',
    );
  }
  if (code === 'NoSuchBucket') {
    return new ConnectorError(
      'not_found',
      `There is no bucket "${config.bucket}" at ${origin}. Check bucket and endpoint.`,
    );
  }
  if (status === 404 && key !== undefined) {
    return new ConnectorError('not_found', `The object "${key}" was deleted after it was listed.`);
  }
  if (code === undefined || code === 'NoSuchKey') return notS3(origin, `status ${status}`);
  if (status === 403 && attempt.isSigned && isCephKeyRefusal(xml)) {
    return new ConnectorError(
      'auth',
      `The key was refused (${code}). Check accessKeyId, and that secretAccessKey belongs to it.`,
    );
  }
  if (status === 401 || status === 403) return denial(code, attempt);
  const message = errorField(xml, 'Message') ?? '';
  return new ConnectorError(
    'config',
    `${origin} refused the request with ${code}: ${message.slice(0, 300)} Check the source's config.`,
  );
}

/** With STS on, Ceph calls a wrong key AccessDenied too. It names the bucket only for a right one. */
function isCephKeyRefusal(xml: string): boolean {
  return xml.includes('<RequestId>tx0') && !xml.includes('<BucketName>');
}

function denial(code: string, { config, key, isSigned }: Attempt): ConnectorError {
  if (!config.bucket) {
    const message = 'Listing buckets takes a key that may do so. Enter the name of the bucket.';
    return new ConnectorError('permission', message);
  }
  const subject = key === undefined ? `list bucket "${config.bucket}"` : `read "${key}"`;
  if (!isSigned) {
    return new ConnectorError(
      'auth',
      `The public may not ${subject}, and the source has no key. Set accessKeyId and secretAccessKey.`,
    );
  }
  const grant =
    key === undefined ? 's3:ListBucket' : 's3:GetObject, and kms:Decrypt for objects under KMS';
  return new ConnectorError(
    'permission',
    `The key may not ${subject} (${code}). Grant it ${grant}.`,
  );
}
