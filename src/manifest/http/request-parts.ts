import { ConnectorError } from '../../base/errors.js';
import type { Definition } from '../loading/definition.js';
import { equals } from '../templates/comparison.js';
import { stringifyJson } from '../values/json.js';
import { mergeInto, setAt } from '../values/paths.js';
import { percentEncode, str } from '../values/python-text.js';
import { dictOf, isDict, isTruthy, listOf, own, type Dict } from '../values/value.js';

const PLACES = ['request_parameter', 'header', 'body_data', 'body_json'] as const;

/** What a requester, authenticator, paginator or slice adds to a request. */
export type RequestParts = Partial<Record<(typeof PLACES)[number], unknown>>;

/** Puts a value where a `RequestOption` says. */
export type Injection = (value: unknown) => RequestParts;

export interface Prepared {
  method: string;
  url: URL;
  headers: Record<string, string>;
  body?: string;
}

export function requestOption(definition: Definition): Injection {
  const place = definition.choice('inject_into', PLACES);
  if (definition.has('field_path') && place !== 'body_json') {
    throw definition.errorAt('A field_path works only with inject_into: body_json', 'field_path');
  }
  const name = definition.has('field_path') ? undefined : definition.template('field_name');
  const path = definition.fieldPath('field_path', []);
  return (value) => {
    const fields: Dict = {};
    setAt(fields, name ? [name.text()] : path(), value);
    return { [place]: fields };
  };
}

/** The option at `key`, or one that adds nothing. */
export function optionalInjection(definition: Definition, key: string): Injection {
  const option = definition.optionalChild(key);
  return option ? requestOption(option) : () => ({});
}

export function combine(...all: RequestParts[]): RequestParts {
  const combined: RequestParts = {};
  for (const place of PLACES) {
    const given = all.map((parts) => parts[place]).filter(isTruthy);
    if (given.length > 1 && !given.every(isDict)) {
      throw new ConnectorError(
        'config',
        `The manifest adds fields to a ${place} that is not a mapping.`,
      );
    }
    const settle = (key: string, first: unknown, second: unknown) => {
      if (equals(first, second)) return first;
      throw new ConnectorError(
        'config',
        `The manifest sets the ${place} "${key}" twice. Remove one of the two.`,
      );
    };
    combined[place] =
      given.length > 1
        ? given.reduce<Dict>((sum, part) => mergeInto(sum, dictOf(part), settle), {})
        : given[0];
  }
  return combined;
}

function encodePairs(fields: Dict): string {
  const pairsOf = ([name, value]: [string, unknown]) =>
    listOf(value)
      .filter((item) => item !== null)
      .map((item) => `${percentEncode(name)}=${percentEncode(str(item))}`);
  return Object.entries(fields).flatMap(pairsOf).join('&');
}

function withQuery(address: URL, query: Dict): URL {
  const url = new URL(address);
  // A link to the next page usually repeats the parameters of the first.
  const added = Object.entries(query).filter(
    ([name, value]) => url.searchParams.get(name) !== str(value),
  );
  url.search = [url.search.slice(1), encodePairs(Object.fromEntries(added))]
    .filter(Boolean)
    .join('&');
  return url;
}

function bodyOf({ body_json: json, body_data: data }: RequestParts): {
  body?: string;
  type?: string;
} {
  if (json && data)
    throw new ConnectorError('config', 'The manifest gives a request both a JSON body and a form.');
  if (json) return { body: stringifyJson(json), type: 'application/json' };
  if (isDict(data)) return { body: encodePairs(data), type: 'application/x-www-form-urlencoded' };
  return data ? { body: str(data) } : {};
}

export function prepare(method: string, url: URL, ...all: RequestParts[]): Prepared {
  const parts = combine(...all);
  const { body, type } = bodyOf(parts);
  const given = Object.entries(dictOf(parts.header)).filter(([name]) => name !== '');
  const headers = Object.fromEntries(
    given.map(([name, value]) => [name.toLowerCase(), str(value).trim()]),
  );
  if (type && !own(headers, 'content-type')) headers['content-type'] = type;
  return { method, url: withQuery(url, dictOf(parts.request_parameter)), headers, body };
}
