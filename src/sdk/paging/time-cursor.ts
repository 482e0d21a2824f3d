import { z } from 'zod';
import type { HttpResponse } from '../network/http.js';
import type { Json } from '../contract/connector.js';
import { ConnectorError } from '../../base/errors.js';

// A time cursor is a moment on the remote's clock, fixed BEFORE the listing that it stands for:
// the `Date` of a first answer, or the newest edit on the first page of a newest-first listing.
// The newest time of a whole listing will not do. A late edit to an item still ahead would carry
// the cursor past an earlier edit to an item already read.

/** Edits become visible late and out of order. Fingerprints make reading them twice free. */
const OVERLAP_MS = 5 * 60_000;

/** ISO 8601 with a zone, an HTTP date, or milliseconds since 1970. */
export type RemoteTime = string | number | null | undefined;

const storedCursor = z.iso.datetime({ offset: true });

/** The newest of these times, as a cursor. Without any, a cursor that polls everything. */
export function cursorAt(...times: RemoteTime[]): string {
  const moments = times.map((time) => new Date(time ?? 0).getTime()).filter(Number.isFinite);
  return new Date(Math.max(0, ...moments)).toISOString();
}

/** The remote's clock when it gave this answer, as a cursor. */
export function cursorAtAnswer(response: Pick<HttpResponse, 'headers'>): string {
  return cursorAt(response.headers.date);
}

/** Where a poll starts to read, inclusive. */
export function sinceOf(cursor: Json | undefined, overlapMs = OVERLAP_MS): Date {
  const parsed = storedCursor.safeParse(cursor);
  if (!parsed.success) {
    throw new ConnectorError('cursor_expired', 'The stored cursor is not a time.');
  }
  return new Date(Math.max(0, Date.parse(parsed.data) - overlapMs));
}

/** Whether a poll can leave out what was last edited then. An unknown time is never left out. */
export function isBefore(time: RemoteTime, since: Date | undefined): boolean {
  return since !== undefined && time != null && new Date(time) < since;
}
