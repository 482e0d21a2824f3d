import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { unescape } from 'node:querystring';
import { ConnectorError } from '../../base/errors.js';
import { parseAddress, canonicalHost } from './address.js';
import { matchesRule, parseHostRule } from './allowed-hosts.js';
import { PermanentError } from './errors.js';

export type Environment = Record<string, string | undefined>;
export type Endpoint = { host: string; port: number; secure: boolean };
export type Proxy = Endpoint & { headers: Record<string, string> };

export function toEndpoint(url: { protocol: string; hostname: string; port: string }): Endpoint {
  const secure = url.protocol === 'https:';
  const host = canonicalHost(url.hostname) ?? url.hostname;
  return { host, port: Number(url.port) || (secure ? 443 : 80), secure };
}

function isExempt({ host, port }: Endpoint, noProxy: string): boolean {
  const address = parseAddress(host);
  // The proxy's loopback is not ours.
  if (host === 'localhost' || address?.range() === 'loopback') return true;
  return noProxy.split(/[\s,]+/).some((entry) => {
    if (entry === '*') return true;
    const rule = parseHostRule(entry.replace(/^\*?\./, ''));
    return rule && matchesRule({ ...rule, below: rule.name }, { host, port, address });
  });
}

/** The proxy that HTTP_PROXY, HTTPS_PROXY and NO_PROXY choose for a target, if any. */
export function proxyFor(target: Endpoint, env: Environment): Proxy | undefined {
  const read = (name: string) => env[name.toLowerCase()] || env[name];
  const variable = target.secure ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const setting = read(variable);
  if (!setting || isExempt(target, read('NO_PROXY') ?? '')) return undefined;

  const spelled = setting.includes('://') ? setting : `http://${setting}`;
  if (!/^https?:/i.test(spelled) || !URL.canParse(spelled)) {
    throw new ConnectorError('config', `${variable} must be a URL such as http://proxy:3128.`);
  }
  const url = new URL(spelled);
  const login = Buffer.from(`${unescape(url.username)}:${unescape(url.password)}`);
  const authorization = { 'proxy-authorization': `Basic ${login.toString('base64')}` };
  return { ...toEndpoint(url), headers: url.username ? authorization : {} };
}

/** Turns a connection to the proxy into one to `authority`, a host and port. */
export async function tunnel(socket: Socket, proxy: Proxy, authority: string): Promise<void> {
  const asking = request({
    method: 'CONNECT',
    path: authority,
    headers: { host: authority, connection: 'keep-alive', ...proxy.headers },
    createConnection: () => socket,
  });
  const [{ statusCode = 0 }] = (await once(asking.end(), 'connect')) as [IncomingMessage];
  if (statusCode === 200) return;

  const ErrorClass = statusCode >= 500 ? ConnectorError : PermanentError;
  const advice = statusCode === 407 ? ' Put its user and password in the proxy URL.' : '';
  throw new ErrorClass(
    'unreachable',
    `The proxy ${proxy.host} answered ${statusCode} when asked for ${authority}.${advice}`,
  );
}
