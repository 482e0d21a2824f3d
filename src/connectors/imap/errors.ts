import type { ImapFlowError } from 'imapflow';
import { PermanentError, toNetworkError } from '../../sdk/network/errors.js';
import { quotable } from '../../sdk/network/http-error.js';
import { ConnectorError, messageOf } from '../../base/errors.js';
import type { ImapConfig } from './config.js';

/** The response codes of RFC 5530 with which a server says "not now". */
const BUSY = ['UNAVAILABLE', 'LIMIT', 'INUSE'];
const CLOSED = /^(NoConnection|EConnectionClosed|ClosedAfterConnect|CONNECT_TIMEOUT|ETIMEOUT)/;

/** The server refused one command. The connection is still good. */
export class Refusal extends ConnectorError {}

export function toImapError(error: unknown, config: ImapConfig, secrets: string[]): ConnectorError {
  if (error instanceof ConnectorError) return error;
  const { host, username, security } = config;
  const failure = error as ImapFlowError;
  const { code = '', serverResponseCode = '' } = failure;
  const said = quotable(failure.responseText ?? messageOf(error), secrets);

  if (code === 'ETHROTTLE' || BUSY.includes(serverResponseCode)) {
    return new ConnectorError('rate_limited', `${host} is busy or limits connections: ${said}.`);
  }
  if (CLOSED.test(code)) {
    return new ConnectorError('unreachable', `The connection to ${host} broke off (${code}).`);
  }
  if (code === 'GREETING_TIMEOUT' || serverResponseCode === 'PRIVACYREQUIRED') {
    return new PermanentError(
      'config',
      `${host} does not serve IMAP with security "${security}" on this port. ` +
        'Port 993 usually takes tls, and port 143 starttls.',
    );
  }
  const broken = toNetworkError(error, host);
  if (broken) return broken;
  if (failure.tlsFailed) {
    return new PermanentError(
      'config',
      `STARTTLS with ${host} failed, so no password was sent: ${said}. Try tls on port 993.`,
    );
  }
  if (failure.authenticationFailed) {
    const advice = config.auth
      ? 'Check the scope of the token, and that IMAP is on for the account.'
      : 'Check the user name and password. An account with two-step sign-in needs an app password.';
    return new ConnectorError(
      'auth',
      `${host} refused the login of ${username}: ${said}. ${advice}`,
    );
  }
  const ErrorClass = failure.responseStatus ? Refusal : ConnectorError;
  return new ErrorClass('remote', `${host} failed a command: ${said}.`);
}
