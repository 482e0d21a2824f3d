import { Injectable } from '@nestjs/common';
import { ConnectorError, toErrorInfo } from '../../base/errors.js';
import { NO_COUNTS } from '../../engine/sync/counts.js';
import { preview } from '../../engine/sync/preview.js';
import type { Revision } from '../../engine/sync/revise.js';
import { Database } from '../../infra/database/database.js';
import { ApiError, invalid, notFound } from '../../infra/http/api-error.js';
import { setAt } from '../../infra/secrets/config-marks.js';
import { stringsIn } from '../../infra/secrets/config-secrets.js';
import { Redactor } from '../../infra/secrets/redactor.js';
import type { Choice, Connection, JsonObject } from '../../sdk/contract/connector.js';
import { Connections, type Use } from '../connections/connections.js';
import { ConnectorCatalog } from '../connections/connector-catalog.js';
import { SourceFinder } from '../connections/source-finder.js';
import type { Target } from '../connections/target.js';
import { contentView } from '../documents/document-views.js';
import { ProcessResources } from '../runs/sync-resources.js';
import { ConfigValidator } from './config-validator.js';
import type { Draft, Previewed, PreviewRequest, TestResult } from './diagnostics.schemas.js';
import { SOURCE_DEFAULTS } from './source.schemas.js';

/** Back-offs stay well inside the time, so that the answer names the error and not a time-out. */
type TimeLimit = { seconds: number; longestWaitMs: number };
/** A test answers within 15 seconds. */
const TESTING: TimeLimit = { seconds: 13, longestWaitMs: 1000 };
const READING: TimeLimit = { seconds: 50, longestWaitMs: 5000 };
const PREVIEW_TEXT_BYTES = 100_000;

const cannot = (what: string) => new ConnectorError('config', `This connector cannot ${what}.`);

function previewed({ document, text }: Revision, redactor: Redactor): Previewed {
  return {
    ...contentView(document),
    error: document.error && redactor.redactError(document.error),
    text: text?.markdown.toString('utf8', 0, PREVIEW_TEXT_BYTES) ?? null,
  };
}

/** Tries a config without storing anything. */
@Injectable()
export class DiagnosticsService {
  constructor(
    private readonly database: Database,
    private readonly catalog: ConnectorCatalog,
    private readonly validator: ConfigValidator,
    private readonly connections: Connections,
    private readonly resources: ProcessResources,
    private readonly finder: SourceFinder,
  ) {}

  async savedTarget(tenantId: string, sourceId: string): Promise<Target> {
    return this.connections.toTarget(await this.finder.find(this.database, tenantId, sourceId));
  }

  async draftTarget(tenantId: string, type: string, { config, sourceId }: Draft): Promise<Target> {
    const connector = this.catalog.find(type);
    if (!connector) throw notFound('connector');
    const saved = sourceId ? await this.savedTarget(tenantId, sourceId) : undefined;
    if (saved && saved.connector !== connector) {
      throw invalid([
        { path: 'sourceId', message: `Must be the id of a saved source of the type "${type}"` },
      ]);
    }
    return this.validator.accept(this.database, tenantId, connector, config, saved);
  }

  /** As `draftTarget`, but the draft may lack what the connector offers first, such as a bucket. */
  async discoveryTarget(tenantId: string, type: string, draft: Draft): Promise<Target> {
    const first = this.catalog.find(type)?.firstChoice;
    if (!first || draft.config[first.field]) return this.draftTarget(tenantId, type, draft);
    const config = { ...draft.config, [first.field]: first.example };
    const target = await this.draftTarget(tenantId, type, { ...draft, config });
    return { ...target, config: { ...target.config, [first.field]: '' } };
  }

  async test(target: Target): Promise<TestResult> {
    try {
      await this.attempt(target, TESTING, (connection) => connection.test());
      return { ok: true };
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      return { ok: false, error: { code: error.code, message: error.message } };
    }
  }

  discover(target: Target): Promise<Choice[]> {
    return this.attempt(
      target,
      READING,
      (connection) => connection.discover?.() ?? Promise.reject(cannot('discover')),
    );
  }

  preview(target: Target, request: PreviewRequest): Promise<Previewed[]> {
    const filter = { ...SOURCE_DEFAULTS.filter, ...request.filter };
    const { extraction } = SOURCE_DEFAULTS;
    const source = { id: 'preview', filter, extraction, maxChars: null, keepOriginals: false };
    const share = this.resources.localShareFor({ tenantId: 'previews', sourceId: source.id });
    const resources = {
      ...share,
      blobs: { put: () => Promise.resolve() },
      findRecognized: () => Promise.resolve({}),
      findExtraction: () => Promise.resolve(undefined),
    };
    return this.attempt(target, READING, async (connection, { signal, redactor }) => {
      const run = { source, connection, resources, signal, counts: { ...NO_COUNTS } };
      return (await preview(run, request.limit)).map((revision) => previewed(revision, redactor));
    });
  }

  trace(target: Target): Promise<JsonObject> {
    return this.attempt(target, READING, async (connection, { redactor }) => {
      const trace = await connection.trace?.();
      if (!trace) throw cannot('trace a read');
      for (const { path, text } of stringsIn(trace)) setAt(trace, path, redactor.redact(text));
      return trace;
    });
  }

  /** An error of the source is a 422 with the connector's own code. */
  private async attempt<T>(
    target: Target,
    { seconds, longestWaitMs }: TimeLimit,
    work: (connection: Connection, use: Use) => Promise<T>,
  ): Promise<T> {
    const ending = new AbortController();
    const use = { signal: ending.signal, redactor: new Redactor(), longestWaitMs };
    const late = new ConnectorError(
      'unreachable',
      `No answer within ${seconds} seconds. Check the address.`,
    );
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise<never>(
      (_, reject) => (timer = setTimeout(reject, seconds * 1000, late)),
    );
    try {
      return await Promise.race([
        this.connections.use(target, use, (it) => work(it, use)),
        timeout,
      ]);
    } catch (error) {
      const { code, message } = use.redactor.redactError(toErrorInfo(error));
      throw new ApiError(422, code, message);
    } finally {
      clearTimeout(timer);
      ending.abort();
    }
  }
}
