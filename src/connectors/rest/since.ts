import { z } from 'zod';
import { valueAt } from '../../base/field-path.js';
import { isoTimeOf, LEAST_MILLISECONDS } from '../../base/time.js';
import type { RestConfig } from './config.js';
import { counts, hasMorePathOf, type Answer, type Params } from './pagination.js';

const format = z.enum(['iso', 'date', 'seconds', 'milliseconds']);
type Format = z.infer<typeof format>;

/** What the records of a listing have shown. Times are the remote's, in ISO 8601. */
export const watermark = z.object({
  newest: z.iso.datetime().optional(),
  /** When the listing began. Absent where the API sends no `Date`. */
  began: z.iso.datetime().optional(),
  format: format.optional(),
  largestPage: z.number().default(0),
});
export type Watermark = z.infer<typeof watermark>;

function formatOf(written: unknown): Format {
  if (/^\d{4}-\d\d-\d\d$/.test(String(written))) return 'date';
  if (Number.isNaN(Number(written))) return 'iso';
  return Number(written) < LEAST_MILLISECONDS ? 'seconds' : 'milliseconds';
}

export function advanced(mark: Watermark, { records, response }: Answer, field: string): Watermark {
  const next = {
    ...mark,
    began: mark.began ?? isoTimeOf(response.headers.date),
    largestPage: Math.max(mark.largestPage, records.length),
  };
  for (const record of records) {
    const written = valueAt(record, field);
    const time = isoTimeOf(written);
    if (time === undefined || time <= (next.newest ?? '')) continue;
    next.newest = time;
    next.format = formatOf(written);
  }
  return next;
}

/**
 * The newest change, but none later than the listing's start. A record dated in the future, or
 * edited late in a long listing, would otherwise carry the cursor past changes not yet read.
 */
export function settled({ began, ...mark }: Watermark): Watermark {
  return began && mark.newest && began < mark.newest ? { ...mark, newest: began } : mark;
}

export function sinceParams(config: RestConfig, mark: Watermark): Params {
  if (!config.sinceParam || !mark.newest) return {};
  const since = new Date(Math.max(0, Date.parse(mark.newest) - config.overlapSeconds * 1000));
  const spellings = {
    iso: since.toISOString().replace(/\.\d+/, ''),
    date: since.toISOString().slice(0, 10),
    seconds: Math.floor(since.getTime() / 1000),
    milliseconds: since.getTime(),
  };
  return { [config.sinceParam]: spellings[config.sinceFormat ?? mark.format ?? 'iso'] };
}

/**
 * An idle poll gets just the overlap again. It need not ask for the empty page behind that, if
 * the answer says so or is shorter than pages that this server has really sent.
 */
export function isWholeOverlap(
  page: Answer,
  known: Watermark,
  { pagination }: RestConfig,
): boolean {
  if (!counts(pagination) || hasMorePathOf(pagination)) return false;
  return page.hint ? !page.hint.more : page.records.length < known.largestPage;
}
