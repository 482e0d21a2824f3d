import { hostAndPort } from '../../network/address.js';
import { PermanentError, toNetworkError } from '../../network/errors.js';
import type { ConnectorError } from '../../../base/errors.js';
import type { SqlConfig } from './config.js';

export function tlsOptions({ tls, ca }: SqlConfig) {
  return tls === 'none' ? undefined : { ca, rejectUnauthorized: tls === 'verify' };
}

export function offersNoTls({ host, port }: SqlConfig): ConnectorError {
  const advice = 'Turn it on there, or set tls to "none" on a network that you trust.';
  return new PermanentError('config', `${hostAndPort(host, port)} does not offer TLS. ${advice}`);
}

/** mysql2 overwrites the code of a TLS error, so OpenSSL's words are all that is left. */
export function toTlsError(error: Error, { host, port }: SqlConfig): ConnectorError | undefined {
  const server = hostAndPort(host, port);
  if (!/certificate|\bcert's\b/i.test(error.message)) return toNetworkError(error, server);
  return new PermanentError(
    'unreachable',
    `The TLS certificate of ${server} was refused (${error.message.trim()}). Put its authority ` +
      'in ca and use the name on it as host, or set tls to "require" to skip the check.',
    { cause: error },
  );
}
