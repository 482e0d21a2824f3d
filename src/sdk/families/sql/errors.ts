import { hostAndPort } from '../../network/address.js';
import { PermanentError } from '../../network/errors.js';
import { ConnectorError } from '../../../base/errors.js';
import type { SqlConfig } from './config.js';

/** The server's time-out should strike first, since it leaves nothing running. */
export const GRACE_MS = 5_000;
export const LOGIN_TIMEOUT_MS = 10_000;

export function tooSlow({ timeoutSeconds }: SqlConfig): ConnectorError {
  return new PermanentError(
    'remote',
    `The database gave no rows within ${timeoutSeconds} s. Index the id and updated-at columns, ` +
      'or raise "Timeout seconds" (timeoutSeconds).',
  );
}

export function noGreeting({ host, port }: SqlConfig, product: string): ConnectorError {
  const message = `${hostAndPort(host, port)} does not answer as ${product} does. Check the port.`;
  return new PermanentError('unreachable', message);
}

export function connectionLost({ host, port }: SqlConfig, cause?: Error): ConnectorError {
  const reason = cause ? ` (${cause.message.replace(/\.$/, '')})` : '';
  const message = `The connection to ${hostAndPort(host, port)} broke off${reason}.`;
  const advice = 'If it always does, check port and tls.';
  return new ConnectorError('unreachable', `${message} ${advice}`, { cause });
}

const ADVICE = {
  auth: 'Check username, password and tls, and that the user may connect from this host.',
  permission: 'Grant the user the right to select from it.',
  not_found: 'Check the name.',
  config: 'The query must be one SELECT that only reads, with distinct column names.',
  remote: '',
  unreachable: '',
};

export type Refusal = keyof typeof ADVICE;

/** The server's own words, which name the user, table or column. */
export function refused(code: Refusal, product: string, error: Error): ConnectorError {
  const said = error.message.replace(/\s+/g, ' ').replace(/\.$/, '').slice(0, 300);
  const ErrorClass = code === 'unreachable' ? ConnectorError : PermanentError;
  return new ErrorClass(code, `${product} says: ${said}. ${ADVICE[code]}`.trim(), { cause: error });
}
