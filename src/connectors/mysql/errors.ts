import { ConnectorError } from '../../base/errors.js';
import type { SqlConfig } from '../../sdk/families/sql/config.js';
import { connectionLost, refused, type Refusal } from '../../sdk/families/sql/errors.js';
import { offersNoTls, toTlsError } from '../../sdk/families/sql/tls.js';

export const PRODUCT = 'MySQL';

/** By error number, since most share the SQLSTATE 42000 or HY000. */
const REFUSALS: [Refusal, number[]][] = [
  ['auth', [1045, 1130, 1251, 1698, 1820, 1862, 3118, 3159, 4151]],
  ['permission', [1044, 1142, 1143, 1227, 1356, 1370]],
  ['not_found', [1049, 1146]],
  ['config', [1052, 1054, 1060, 1064, 1210, 1305, 1792]],
  ['unreachable', [1040, 1053, 1203, 1927]],
];

type DriverError = Error & { code?: string; errno?: number; sqlMessage?: string };

export function toConnectorError(error: DriverError, config: SqlConfig): ConnectorError {
  if (error instanceof ConnectorError) return error;
  if (error.sqlMessage !== undefined) {
    const code = REFUSALS.find(([, numbers]) => numbers.includes(error.errno ?? 0))?.[0];
    return refused(code ?? 'remote', PRODUCT, error);
  }
  if (error.code === 'HANDSHAKE_NO_SSL_SUPPORT') return offersNoTls(config);
  if (/AUTH_SWITCH|CLEAR_PASSWORD/.test(error.code ?? '')) return refused('auth', PRODUCT, error);
  return toTlsError(error, config) ?? connectionLost(config, error);
}
