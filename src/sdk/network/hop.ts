import { isUtf8 } from 'node:buffer';
import { ConnectorError } from '../../base/errors.js';
import { PermanentError } from './errors.js';
import type { Exchange, HttpOptions, HttpRequest, HttpResponse } from './http.js';
import { requestUrl, setQuery, shownUrl } from './request-url.js';

const MAX_REDIRECTS = 10;
const HARMLESS_HEADER = /^(accept.*|user-agent|range|if-.*)$/;

/** One leg of a request, before the client's headers and credentials are added. */
export type Hop = Exchange['request'] & {
  /** Whether it gets them. Once false, it stays false for all later redirects. */
  trusted: boolean;
  redirects: number;
};

export function lowerCased(headers: Record<string, string> = {}): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).map(([name, v]) => [name.toLowerCase(), v]));
}

function isTrusted(url: URL, { baseUrl, trustedOrigins = [] }: HttpOptions): boolean {
  const origins = baseUrl === undefined ? trustedOrigins : [baseUrl, ...trustedOrigins];
  return origins.some((origin) => URL.canParse(origin) && new URL(origin).origin === url.origin);
}

function bodyOf({ json, form, body }: HttpRequest): { body?: Hop['body']; type?: string } {
  if (json !== undefined) return { body: JSON.stringify(json), type: 'application/json' };
  if (!form) return { body };
  return { body: new URLSearchParams(form).toString(), type: 'application/x-www-form-urlencoded' };
}

export function firstHop(request: HttpRequest, options: HttpOptions): Hop {
  const url = requestUrl(options.baseUrl, request.url, request.query);
  const { body, type } = bodyOf(request);
  const trusted = isTrusted(url, options);
  const headers = lowerCased(request.headers);
  if (type) headers['content-type'] ??= lowerCased(options.headers)['content-type'] ?? type;
  const method = request.method?.toUpperCase() ?? (body === undefined ? 'GET' : 'POST');
  return { method, url, headers, body, trusted, redirects: 0 };
}

export function isRedirect({ status, headers }: Pick<HttpResponse, 'status' | 'headers'>): boolean {
  return [301, 302, 303, 307, 308].includes(status) && headers.location !== undefined;
}

/** Headers are read as Latin-1, but sites write UTF-8 into `Location`, and browsers read it so. */
export function decodeLocation(header: string): string {
  const bytes = Buffer.from(header, 'latin1');
  return bytes.toString('latin1') === header && isUtf8(bytes) ? bytes.toString() : header;
}

function targetOf(hop: Hop, header = ''): URL {
  const location = decodeLocation(header);
  const from = shownUrl(hop.url);
  if (hop.redirects >= MAX_REDIRECTS) {
    throw new PermanentError('remote', `Gave up at ${from} after ${MAX_REDIRECTS} redirects.`);
  }
  const url = URL.canParse(location, hop.url.href) ? new URL(location, hop.url) : undefined;
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw new ConnectorError(
    'blocked',
    `${from} redirects to an address that is not an http or https URL.`,
  );
}

/** Where a redirect leads, and what of the request may go there. */
export function nextHop(hop: Hop, redirect: HttpResponse, options: HttpOptions): Hop {
  const url = targetOf(hop, redirect.headers.location);
  const trusted = hop.trusted && isTrusted(url, options);
  const staysHome = trusted || url.origin === hop.url.origin;
  const becomesGet =
    redirect.status === 303
      ? hop.method !== 'HEAD'
      : redirect.status < 303 && hop.method === 'POST';

  // A body can hold secrets, as that of a token request does.
  if (hop.body !== undefined && !becomesGet && !staysHome) {
    throw new ConnectorError(
      'blocked',
      `${shownUrl(hop.url)} redirects to ${shownUrl(url)}. A request's body does not follow ` +
        'to another origin: configure that URL instead.',
    );
  }
  const headers = Object.entries(hop.headers)
    .filter(([name]) => staysHome || HARMLESS_HEADER.test(name))
    .filter(([name]) => !becomesGet || !name.startsWith('content-'));
  return {
    method: becomesGet ? 'GET' : hop.method,
    url,
    headers: Object.fromEntries(headers),
    body: becomesGet ? undefined : hop.body,
    trusted,
    redirects: hop.redirects + 1,
  };
}

/** Servers copy the query into redirects and next links, an API key with it. */
export function dropQuerySecrets(url: URL, secrets: Set<string>): void {
  const echoed = [...url.searchParams].filter(([, value]) => secrets.has(value));
  setQuery(url, Object.fromEntries(echoed.map(([name]) => [name, []])));
}
