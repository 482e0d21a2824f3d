import type { HttpResponse } from '../../sdk/network/http.js';
import { parseLinkHeader } from '../../sdk/network/link-header.js';
import { ConnectorError } from '../../base/errors.js';
import { valueAt } from '../../base/field-path.js';
import { webUrl } from '../../sdk/records/unlabelled-html.js';
import type { Pagination } from './config.js';
import type { Hints } from './page-hints.js';

const DEFAULT_SIZE = 100;

/** A page number, an offset, a cursor or a URL. Undefined is the first page. */
export type Position = string | number | undefined;
export type Params = Record<string, string | number | undefined>;
export type Answer = {
  response: HttpResponse;
  body: unknown;
  records: unknown[];
  hint?: Hints;
  /** The page is empty and links to a next, which is worth a look. */
  looksFurther?: boolean;
};

export const followsLinks = ({ type }: Pagination) => type === 'nextUrl' || type === 'linkHeader';
export const counts = ({ type }: Pagination) => type === 'page' || type === 'offset';

export function pagingParams(pagination: Pagination, position: Position): Params {
  if (!('param' in pagination)) return {};
  const { type, param, size, sizeParam } = pagination;
  const first = { page: type === 'page' ? pagination.start : 0, offset: 0, cursor: undefined }[
    type
  ];
  const sizeName = sizeParam ?? (size && (type === 'page' ? 'per_page' : 'limit'));
  return { [param]: position ?? first, ...(sizeName && { [sizeName]: size ?? DEFAULT_SIZE }) };
}

export function hasMorePathOf(pagination: Pagination): string | undefined {
  return 'hasMorePath' in pagination ? pagination.hasMorePath : undefined;
}

function hasMore(pagination: Pagination, { body, records }: Answer): boolean | undefined {
  const path = hasMorePathOf(pagination);
  if (!path) return undefined;
  const said = valueAt(body, path);
  if (said !== undefined) return Boolean(said) && said !== 'false' && said !== '0';
  if (records.length === 0) return undefined;
  throw new ConnectorError(
    'config',
    `pagination.hasMorePath "${path}" matches nothing in the answer.`,
  );
}

/** A misspelt path looks like a last page, and would prune all the pages behind it. */
function tokenAt(path: string, { body, hint }: Answer, more: boolean | undefined): Position {
  const token = valueAt(body, path);
  if (typeof token === 'number' || (typeof token === 'string' && token !== '')) return token;
  const isMissing = token === undefined && hint?.more && hint.kind !== 'count';
  if (!more && !isMissing && !token) return undefined;
  const evidence = more ? 'hasMorePath' : hint?.field;
  throw new ConnectorError(
    'config',
    `pagination.path "${path}" gives no cursor or URL` +
      (more || isMissing ? `, although ${evidence} says that there are more pages.` : '.'),
  );
}

const withScheme = (url: string, like: string) => url.replace('http:', new URL(like).protocol);

function linkFrom(link: Position, { response }: Answer): Position {
  if (link === undefined) return undefined;
  const url = /[/?]/.test(String(link)) ? webUrl(link, response.url) : undefined;
  // Behind a proxy that ends TLS, an API names http in its links.
  if (url)
    return url.startsWith(`http://${new URL(response.url).host}/`)
      ? withScheme(url, response.url)
      : url;
  throw new ConnectorError(
    'config',
    'The next link is not an http or https URL. If it is a token, use the pagination type cursor.',
  );
}

/** Why a listing that ends with this answer may not be whole. What the config says outranks hints. */
export function doubtAboutEnd(
  pagination: Pagination,
  { hint, records }: Answer,
): string | undefined {
  if (!hint?.more || pagination.type === 'none' || hasMorePathOf(pagination)) return undefined;
  // Some APIs link to a next page even from an empty one.
  if (hint.kind === 'link' && records.length === 0 && !hint.hasMoreRecords) return undefined;
  return (
    `The pages end, but ${hint.field} says that there are more records. Check pagination, ` +
    'and whether the API limits how far it can be paged.'
  );
}

/** Undefined after the last page. A short page is not the last: servers clamp the size. */
export function nextPosition(pagination: Pagination, position: Position, answer: Answer): Position {
  const more = hasMore(pagination, answer);
  if (more === false) return undefined;
  const { length } = answer.records;
  const goesOn = length > 0 || more || (answer.hint?.kind === 'flag' && answer.hint.more);
  switch (pagination.type) {
    case 'none':
      return undefined;
    case 'page':
      // An API that filters after paging leaves empty pages before the last.
      return goesOn || answer.looksFurther || (answer.hint?.more && answer.hint.hasMorePages)
        ? Number(position ?? pagination.start) + 1
        : undefined;
    case 'offset':
      return goesOn ? Number(position ?? 0) + length : undefined;
    case 'cursor':
      return tokenAt(pagination.path, answer, more);
    case 'nextUrl':
      return linkFrom(tokenAt(pagination.path, answer, more), answer);
    case 'linkHeader':
      return linkFrom(
        parseLinkHeader(answer.response.headers.link, answer.response.url).next,
        answer,
      );
  }
}
