import type { HttpClient, HttpResponse } from '../../sdk/network/http.js';
import { HttpError, quotable } from '../../sdk/network/http-error.js';
import { shownUrl } from '../../sdk/network/request-url.js';
import { secretSpellings } from '../../sdk/network/sent-secrets.js';
import { ConnectorError } from '../../base/errors.js';
import { valueAt } from '../../base/field-path.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { keyOfRecord } from '../../sdk/records/record-mapping.js';
import type { RestConfig } from './config.js';
import { findHint } from './page-hints.js';
import { pageRequest } from './page-request.js';
import {
  counts,
  doubtAboutEnd,
  followsLinks,
  hasMorePathOf,
  nextPosition,
  type Answer,
  type Params,
  type Position,
} from './pagination.js';
import { findItemsPath, hintedError, noRecords, recordsAt, reportedError } from './records.js';
import { secretsOf } from './secrets.js';

export type RecordPage = Answer & { next: Position; incomplete?: string };

/** How far a listing has come. */
export type Progress = { position?: Position; itemsPath?: string; pages: number; records: number };

/** How APIs refuse a page behind the last one, or a cursor that has expired. */
export const isRefusedPage = (error: unknown) =>
  error instanceof HttpError &&
  error.code !== 'rate_limited' &&
  [400, 404, 410, 416, 422].includes(error.status);

/** Some APIs link to a next page for ever, so only this many empty ones in a row are passed. */
const EMPTY_PAGES_PASSED = 3;
const NEXT = 'next-page token or link';

export function endless({ url }: RestConfig, repeated = NEXT): ConnectorError {
  return new ConnectorError(
    'remote',
    `${shownUrl(url)} sent the same ${repeated} again, so the listing would never end. ` +
      'It may ignore the paging parameter: check pagination, or set its hasMorePath.',
  );
}

/** Without its credentials, a page may hold only the public records. */
function doubtAboutLink(config: RestConfig, next: Position): string | undefined {
  if (!followsLinks(config.pagination)) return undefined;
  const { origin } = new URL(String(next));
  if (origin === new URL(config.url).origin || secretsOf(config).length === 0) return undefined;
  return (
    `A next link leads to ${origin}, where the credentials do not follow, so records may be ` +
    "missing. Correct the API's base URL, or use another type of pagination."
  );
}

/** One listing, page by page. It ends where the API says so, or throws. */
export class PageReader {
  private readonly seen = new Set<string>();
  private previous?: Answer;
  private emptyPages = 0;

  constructor(
    private readonly http: HttpClient,
    private readonly config: RestConfig,
    readonly progress: Progress = { pages: 0, records: 0 },
    /** Given for a poll. */
    private readonly since?: Params,
  ) {}

  async *pages(): AsyncGenerator<RecordPage> {
    const { pagination, maxPages } = this.config;
    for (let requests = 0; requests < maxPages; requests++) {
      const answer = await this.read();
      if (!answer) return;
      this.previous = answer;
      const next = nextPosition(pagination, this.progress.position, answer);
      this.progress.position = next;
      const incomplete =
        next === undefined ? doubtAboutEnd(pagination, answer) : doubtAboutLink(this.config, next);
      yield { ...answer, next, incomplete };
      if (next === undefined || this.repeats(NEXT, next)) return;
    }
    if (this.wasLast) return;
    throw new ConnectorError(
      'config',
      `The listing reached its limit of ${maxPages} pages before its end, so nothing is deleted. ` +
        'Raise "Max pages" (maxPages) or the page size, or check pagination.',
    );
  }

  private get wasLast(): boolean {
    return this.previous?.hint?.more === false;
  }

  /** Elsewhere the API itself names the next page, and to refuse that page is no ending. */
  private get guessesPages(): boolean {
    const { pagination } = this.config;
    return pagination.type === 'page' && !hasMorePathOf(pagination) && this.since === undefined;
  }

  /** Undefined where the page before turns out to have been the last. */
  private async read(): Promise<Answer | undefined> {
    const request = pageRequest(this.config, this.progress.position, this.since ?? {});
    const response = await this.http.request(request).catch((error: unknown) => {
      const mayEnd =
        this.wasLast || (this.previous?.looksFurther && !this.previous.hint?.hasMoreRecords);
      if (!mayEnd || !isRefusedPage(error)) throw error;
    });
    if (!response) return undefined;

    const body = response.status === 204 ? [] : response.json();
    const records = response.status === 204 ? [] : this.recordsIn(response, body);
    if (counts(this.config.pagination) && records.length > 0) {
      const keys = records.map((record) => keyOfRecord(record, this.config));
      if (this.repeats('page', keys)) return undefined;
    }
    this.progress.pages += 1;
    this.progress.records += records.length;
    this.emptyPages = records.length === 0 ? this.emptyPages + 1 : 0;
    const hint = findHint(response, body, this.progress);
    const linksOn = hint?.kind === 'link' && hint.more && this.guessesPages;
    const looksFurther = linksOn && this.emptyPages > 0 && this.emptyPages <= EMPTY_PAGES_PASSED;
    return { response, body, records, hint, looksFurther };
  }

  private recordsIn(response: HttpResponse, body: unknown): unknown[] {
    const { config, progress } = this;
    this.refuse(response, reportedError(body, config.itemsPath));
    const path = config.itemsPath ?? progress.itemsPath ?? findItemsPath(body);
    const records = path === undefined ? undefined : recordsAt(body, path);
    if (records?.length) progress.itemsPath = path;
    else if (!this.wasLast) this.refuse(response, hintedError(body));
    if (records) return records;

    // Some APIs leave an empty list out. That is believed only where it cannot prune by mistake.
    const isLeftOut = path === undefined || valueAt(body, path) == null;
    const hasListed = progress.itemsPath !== undefined;
    const hint = findHint(response, body, progress);
    const isExplained = this.since !== undefined || this.wasLast || hint !== undefined;
    // Go writes an empty list as null, so the page behind the last holds that.
    const isNull = path !== undefined && valueAt(body, path) === null && counts(config.pagination);
    if (isLeftOut && hasListed && (isExplained || isNull)) return [];
    throw noRecords(body, path);
  }

  private refuse({ url }: HttpResponse, reported: string | undefined): void {
    if (reported === undefined) return;
    const reason = quotable(reported, secretSpellings(secretsOf(this.config)));
    throw new ConnectorError('remote', `${shownUrl(url)} reports an error: ${reason}.`);
  }

  /** A repeat is an error, unless the page before said that it was the last. */
  private repeats(what: string, value: unknown): boolean {
    const mark = fingerprintOf(value);
    const isRepeat = this.seen.has(mark);
    this.seen.add(mark);
    if (!isRepeat || this.wasLast) return isRepeat;
    throw endless(this.config, what);
  }
}
