import { requestUrl } from '../../sdk/network/request-url.js';
import type { Definition } from '../loading/definition.js';
import { once } from '../once.js';
import type { Session } from '../session.js';
import type { Dict } from '../values/value.js';

const ABSOLUTE = /^https?:\/\//i;

export const originOf = (url: string) =>
  ABSOLUTE.test(url) && URL.canParse(url) ? new URL(url).origin : undefined;

/** As Python's `urljoin`, after the base has gained a closing slash. */
function join(base: string, path: string): URL {
  if (path === '' || ABSOLUTE.test(path)) return requestUrl(undefined, path || base);
  const folder = requestUrl(undefined, base.endsWith('/') ? base : `${base}/`);
  if (path.startsWith('/')) return new URL(path, folder);
  const url = new URL(`./${path}`, folder);
  url.pathname = url.pathname.replace(/\/{2,}/g, '/');
  return url;
}

export interface Endpoint {
  base(scope?: Dict): string;
  /** `link`, from a paginator, replaces the path. Only a trusted URL may get credentials. */
  resolve(scope: Dict, link?: string): { url: URL; isTrusted: boolean };
}

export function endpoint(definition: Definition, session: Session): Endpoint {
  const base = definition.optionalTemplate('url_base') ?? definition.template('url', '');
  if (!base.source && !definition.has('path'))
    throw definition.errorAt('A requester needs a url, or a url_base', 'url');
  const path = definition.template('path', '');
  // An origin is the manifest's own unless the remote, in a link or a record, supplied all of it.
  const named = [base, path].filter(
    (template) => template.isFixed || ABSOLUTE.test(template.source),
  );

  for (const template of named) {
    const home = once(() => {
      try {
        return originOf(template.isFixed ? template.verbatim() : template.source);
      } catch {
        // The template belongs to a stream that this config cannot run.
        return undefined;
      }
    });
    session.homes.push(home);
  }

  return {
    base: (scope) => base.text(scope).trim(),
    resolve(scope, link) {
      const url = join(
        base.text(scope).trim(),
        link ?? path.text(scope).trim().replace(/^\/+/, ''),
      );
      const isTrusted =
        named.some((template) => originOf(template.verbatim(scope).trim()) === url.origin) ||
        session.homes.some((home) => home() === url.origin);
      return { url, isTrusted };
    },
  };
}
