import type { HttpResponse } from '../../sdk/network/http.js';
import { parseLinkHeader } from '../../sdk/network/link-header.js';
import { isRecord } from '../../base/field-path.js';

// What an answer says about further pages in fields that the config does not name. A guess never
// ends a full listing: it explains a refused or repeated page behind the last, or doubts an ending.

const ENVELOPE = /^_?(meta|metadata|links|paging|pagination|page_?info|response_metadata)$/i;
const MORE = /^(has_?more|has_?next(_?page)?|more)$/i;
const NEXT = /^(@odata\.)?next(_?(page)?_?(url|link|cursor|token|offset)?)$/i;
const TOTAL_PAGES = /^(x-(wp-)?)?(total[-_]?pages|page_?count|last_?page)$/i;
const TOTAL = /^(x-(wp-)?)?total([-_]?(count|items|results|records))?$/i;

/** From the most reliable to the least. */
const KINDS = ['flag', 'link', 'count'] as const;

export type Hint = { more: boolean; kind: (typeof KINDS)[number]; field: string };
/** What all hints of an answer come to. */
export type Hints = Hint & { hasMorePages: boolean; hasMoreRecords: boolean };
type Progress = { pages: number; records: number };

function fieldsAround(body: unknown): [string, unknown][] {
  return Object.entries(isRecord(body) ? body : {}).flatMap(([name, value]) =>
    ENVELOPE.test(name) && isRecord(value)
      ? Object.entries(value).map(([inner, entry]): [string, unknown] => [
          `${name}.${inner}`,
          entry,
        ])
      : [[name, value]],
  );
}

const bareName = (field: string) => field.replace(/^[^@.]+\./, '');

function hintsIn(field: string, value: unknown, read: Progress): Hint[] {
  const name = bareName(field);
  if (MORE.test(name) && typeof value === 'boolean') return [{ more: value, kind: 'flag', field }];
  if (NEXT.test(name)) return [{ more: Boolean(value), kind: 'link', field }];
  const isCount = ['string', 'number'].includes(typeof value) && /^\d+$/.test(String(value));
  if (!isCount || !(TOTAL.test(name) || TOTAL_PAGES.test(name))) return [];
  const more = (TOTAL.test(name) ? read.records : read.pages) < Number(value);
  return [{ more, kind: 'count', field }];
}

/** The most reliable hint, and among equals one that promises more. */
export function findHint(response: HttpResponse, body: unknown, read: Progress): Hints | undefined {
  const fields = [...fieldsAround(body), ...Object.entries(response.headers)];
  const hints = fields.flatMap(([field, value]) => hintsIn(field, value, read));
  const links = parseLinkHeader(response.headers.link);
  if (links.next ?? links.prev ?? links.last) {
    hints.push({ more: links.next !== undefined, kind: 'link', field: 'the Link header' });
  }
  const rank = ({ kind, more }: Hint) => KINDS.indexOf(kind) * 2 + Number(!more);
  const [best] = hints.sort((a, b) => rank(a) - rank(b));
  const counted = hints.filter(({ kind, more }) => kind === 'count' && more);
  const hasMorePages = counted.some(({ field }) => TOTAL_PAGES.test(bareName(field)));
  return best && { ...best, hasMorePages, hasMoreRecords: counted.length > 0 };
}
