import { ConnectorError, errorCode, messageOf } from '../../base/errors.js';
import { readable, type RawPath } from './raw-path.js';

/** Nothing is there, or a link leads nowhere. */
export function isMissing(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR', 'ELOOP'].includes(String(errorCode(error)));
}

export function toConnectorError(cause: unknown, path: RawPath): ConnectorError {
  if (cause instanceof ConnectorError) return cause;
  const name = `"${readable(path)}"`;
  if (isMissing(cause)) {
    const message = `${name} does not exist. Check the path, and that its disk or share is mounted.`;
    return new ConnectorError('not_found', message, { cause });
  }
  if (errorCode(cause) === 'EACCES' || errorCode(cause) === 'EPERM') {
    const message = `Headwater may not read ${name}. Give the user that runs it read access.`;
    return new ConnectorError('permission', message, { cause });
  }
  const message = `Reading ${name} failed (${messageOf(cause)}). Check its disk or share.`;
  return new ConnectorError('remote', message, { cause });
}
