import { createHmac } from 'node:crypto';
import type { Credentials } from '../../sdk/network/http.js';
import { ConnectorError } from '../../base/errors.js';

/** Content-Encoding to Range. Headwater sends none of them. */
const STANDARD_HEADERS = Array<string>(11).fill('');

/** Azure's Shared Key scheme, for requests without a body. */
export function sharedKey(account: string, key: string): Credentials {
  if (!/^[A-Za-z\d+/]+=*$/.test(key)) {
    throw new ConnectorError('auth', 'The account key is not base64. Copy it from "Access keys".');
  }
  return {
    apply({ method, url, headers }) {
      headers['x-ms-date'] = new Date().toUTCString();
      const ownHeaders = Object.keys(headers).filter((name) => name.startsWith('x-ms-'));
      const parameters = [...url.searchParams.keys()];
      const lines = [
        method,
        ...STANDARD_HEADERS,
        ...ownHeaders.sort().map((name) => `${name}:${headers[name]}`),
        `/${account}${url.pathname}`,
        ...parameters.sort().map((name) => `${name}:${url.searchParams.get(name)}`),
      ];
      const hmac = createHmac('sha256', Buffer.from(key, 'base64')).update(lines.join('\n'));
      headers.authorization = `SharedKey ${account}:${hmac.digest('base64')}`;
    },
  };
}
