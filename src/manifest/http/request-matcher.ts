import { trimSlashes } from '../../base/trim-slashes.js';
import type { Definition } from '../loading/definition.js';
import { pythonPattern, search } from '../values/pattern.js';
import { str } from '../values/python-text.js';
import { own } from '../values/value.js';
import type { Prepared } from './request-parts.js';

/** How many calls a request counts as, or nothing if it is not one of those meant. */
export type Matcher = (request: Prepared) => number | undefined;

function matcher(definition: Definition): Matcher {
  const method = definition.text('method', '').toUpperCase();
  const origin = trimSlashes(definition.text('url_base', ''));
  const source = definition.text('url_path_pattern', '');
  const pattern = source && definition.at('url_path_pattern', () => pythonPattern(source));
  const parameters = Object.entries(definition.dict('params', {}));
  const headers = Object.entries(definition.dict('headers', {}));
  const weight = definition.amount('weight');
  return (request) => {
    const { url } = request;
    const matches =
      (!method || method === request.method) &&
      (!origin || origin === url.origin) &&
      parameters.every(([name, value]) => url.searchParams.get(name) === str(value)) &&
      headers.every(([name, value]) => own(request.headers, name.toLowerCase()) === str(value)) &&
      (!pattern ||
        definition.at('url_path_pattern', () => search(pattern, url.pathname.replace(/\/$/, ''))));
    return matches ? Math.max(1, weight() ?? 1) : undefined;
  };
}

/** The first of the definition's `matchers` that fits decides. Without any, every request counts. */
export function anyMatcher(definition: Definition): Matcher {
  const matchers = definition.children('matchers').map(matcher);
  if (matchers.length === 0) return () => 1;
  return (request) =>
    matchers.reduce<number | undefined>((weight, next) => weight ?? next(request), undefined);
}
