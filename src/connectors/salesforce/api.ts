import { z } from 'zod';
import { ConnectorError, type ConnectorErrorCode } from '../../base/errors.js';
import { credentialsFor } from '../../sdk/auth/credentials.js';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { quotable } from '../../sdk/network/http-error.js';
import type { Classification, HttpResponse } from '../../sdk/network/http.js';
import { parseRefusal } from '../../sdk/network/responses.js';
import { PagedApi } from '../../sdk/paging/paged-api.js';
import { pagesByToken } from '../../sdk/paging/paging.js';
import { salesforceOAuth, toOrigin, type SalesforceConfig } from './config.js';

/** Salesforce takes 16,384 bytes of URL and headers together. */
const MAX_QUERY_CHARS = 15_000;
const MIN_BATCH = 200;

const refusalSchema = z.array(z.object({ errorCode: z.string(), message: z.string() }));

const MEANINGS: [RegExp, ConnectorErrorCode, string][] = [
  [
    /^REQUEST_LIMIT_EXCEEDED$/,
    'rate_limited',
    'The org has used up its API requests. Sync less often.',
  ],
  [/^INVALID_QUERY_LOCATOR$/, 'cursor_expired', ''],
  [/^(INVALID_TYPE|NOT_FOUND)$/, 'not_found', 'Check the name, and that the user may read it.'],
  [/^API_.*DISABLED/, 'permission', 'Give the user the permission API Enabled.'],
  [/^INSUFFICIENT_ACCESS/, 'permission', 'Check what the user may read.'],
  [
    /^(MALFORMED_QUERY|INVALID_FIELD|INVALID_QUERY_|QUERY_TOO_)/,
    'config',
    'Check "fields" and "where".',
  ],
];

function classifyResponse(response: HttpResponse): Classification | undefined {
  const [refusal] = parseRefusal(response, refusalSchema) ?? [];
  if (!refusal || response.status === 401 || response.status >= 500) return undefined;
  const { errorCode, message } = refusal;
  const [, code = 'remote', advice = ''] = MEANINGS.find(([known]) => known.test(errorCode)) ?? [];
  // An error in a query starts with a piece of it, and ends with the reason.
  const reason = quotable(`${errorCode}: ${message.trim().split('\n').at(-1)}`, []);
  const retry = errorCode === 'QUERY_TIMEOUT' || /concurrent/i.test(message);
  return {
    error: new ConnectorError(code, `Salesforce answered ${reason}. ${advice}`.trim()),
    retry,
  };
}

export interface Soql {
  select: string[];
  from: string;
  where?: (string | undefined)[];
  /** Also finds what is in the recycle bin. */
  withDeleted?: boolean;
  limit?: number;
}

export const quote = (text: string) => `'${text.replace(/['\\]/g, '\\$&')}'`;
export const isAmong = (field: string, values: string[]) =>
  `${field} IN (${values.map(quote).join(',')})`;

function toStatement({ select, from, where = [], limit }: Soql): string {
  const fields = new Map(select.map((field) => [field.toLowerCase(), field]));
  const conditions = where.filter(Boolean).map((condition) => `(${condition})`);
  const clauses = [
    `SELECT ${[...fields.values()].join(',')} FROM ${from}`,
    conditions.length > 0 && `WHERE ${conditions.join(' AND ')}`,
    limit ? `LIMIT ${limit}` : 'ORDER BY Id',
  ];
  const statement = clauses.filter(Boolean).join(' ');
  if (encodeURIComponent(statement).length <= MAX_QUERY_CHARS) return statement;
  throw new ConnectorError(
    'config',
    `${from} has too many fields for one query. Choose some in "fields".`,
  );
}

export class SalesforceApi extends PagedApi {
  readonly origin: string;
  readonly root: string;

  constructor(
    readonly config: SalesforceConfig,
    context: ConnectorContext,
  ) {
    super(context, {
      service: 'Salesforce',
      baseUrl: toOrigin(config),
      headers: { 'sforce-query-options': `batchSize=${Math.max(MIN_BATCH, config.pageSize)}` },
      credentials: credentialsFor(config.auth, context, salesforceOAuth(config)),
      // A query may run for two minutes before Salesforce gives it up.
      timeoutMs: 130_000,
      classifyResponse,
    });
    this.origin = toOrigin(config);
    this.root = `/services/data/v${config.apiVersion}`;
  }

  /** In pages, by id. */
  async *select<Row>(soql: Soql, row: z.ZodType<Row>): AsyncIterable<Row[]> {
    const schema = z.object({
      done: z.boolean(),
      nextRecordsUrl: z.string().nullish(),
      records: z.array(row),
    });
    const first = `${this.root}/${soql.withDeleted ? 'queryAll' : 'query'}`;
    const read = async (path?: string) => {
      const query = path ? undefined : { q: toStatement(soql) };
      const { done, nextRecordsUrl, records } = await this.get(path ?? first, schema, query);
      if (done) return { records };
      if (nextRecordsUrl?.startsWith('/services/')) return { records, next: nextRecordsUrl };
      throw new ConnectorError(
        'remote',
        `Salesforce has more of ${soql.from}, but gave no next page.`,
      );
    };
    for await (const { records } of pagesByToken('Salesforce', undefined, read)) yield records;
  }
}
