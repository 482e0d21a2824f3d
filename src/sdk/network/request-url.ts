import { unescape } from 'node:querystring';
import { ConnectorError } from '../../base/errors.js';
import type { Query } from './http.js';

/** Sets parameters and leaves the others as they are spelled, which a signed URL needs. */
export function setQuery(url: URL, query: Query): void {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  if (given.length === 0) return;
  const names = new Set(given.map(([name]) => name));
  const kept = url.search
    .slice(1)
    .split('&')
    .filter((pair) => pair && !names.has(unescape(pair.replace(/=.*/, '').replaceAll('+', ' '))));

  const added = new URLSearchParams();
  for (const [name, values] of given) {
    for (const value of [values].flat()) added.append(name, String(value));
  }
  const encoded = added.toString().replaceAll('+', '%20');
  url.search = [...kept, encoded].filter(Boolean).join('&');
}

function joined(baseUrl: string, path: string): string {
  if (path === '') return baseUrl;
  const base = baseUrl.replace(/[?#].*/, '');
  return path.startsWith('?')
    ? base + path
    : `${base.replace(/\/$/, '')}/${path.replace(/^\//, '')}`;
}

export function requestUrl(baseUrl: string | undefined, url: string, query: Query = {}): URL {
  const isAbsolute = /^[a-z][a-z\d+.-]*:\/\//i.test(url);
  const spelled = isAbsolute || baseUrl === undefined ? url : joined(baseUrl, url);
  if (!/^https?:\/\//i.test(spelled) || !URL.canParse(spelled)) {
    const shown = spelled.replace(/[?#].*|(?<=\/\/)[^/]*@/gs, '').slice(0, 200);
    throw new ConnectorError('config', `"${shown}" is not an http or https URL.`);
  }
  const parsed = new URL(spelled);
  setQuery(parsed, query);
  return parsed;
}

/** For messages: without the query, which can hold tokens. */
export function shownUrl(url: string | URL): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}
