import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Database, type Session } from '../../infra/database/database.js';
import type { Run, RunLog } from '../../infra/database/entities/run.entities.js';
import { Notifications } from '../../infra/database/notifications.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import type { Sql } from '../../infra/database/sql.js';
import { ApiError, notFound } from '../../infra/http/api-error.js';
import { decodeCursor, toPage, type PageOf, type PageQuery } from '../../infra/http/paging.js';
import { mayUse, type Caller, type Scope } from '../auth/caller.js';
import { SourceFinder } from '../connections/source-finder.js';
import { RunLifecycle, runTopic, type RunRequest } from './run-lifecycle.js';
import { RunLogsRepository } from './run-logs.repository.js';
import { RunQueue } from './run-queue.js';
import { runView, type LogLine, type LogsQuery, type RunView } from './run.schemas.js';
import { RunsRepository } from './runs.repository.js';

const bySource = (runs: Run[]) => new Map(runs.map((run) => [run.sourceId, runView(run)]));

@Injectable()
export class RunsService implements Scope {
  constructor(
    private readonly database: Database,
    private readonly notifications: Notifications,
    private readonly queue: RunQueue,
    private readonly finder: SourceFinder,
    private readonly lifecycle: RunLifecycle,
    private readonly sources: SourcesRepository,
    private readonly runs: RunsRepository,
    private readonly logLines: RunLogsRepository,
  ) {}

  /** `prepare` runs in the same transaction, under the source's lock. */
  async request(
    tenantId: string,
    sourceId: string,
    request: RunRequest,
    prepare?: (sql: Session) => Promise<void>,
  ): Promise<RunView> {
    const run = await this.database.transaction(async (sql) => {
      const { paused } = await this.finder.lock(sql, tenantId, sourceId);
      if (paused && request.kind !== 'dry_run') {
        throw new ApiError(409, 'paused', 'The source is paused. Resume it first.');
      }
      await prepare?.(sql);
      return this.lifecycle.queue(sql, sourceId, request);
    });
    this.queue.nudge(sourceId);
    return runView(run);
  }

  async get(tenantId: string, id: string, seconds = 0, signal?: AbortSignal): Promise<RunView> {
    const run = await this.notifications.waitFor(
      runTopic(id),
      { seconds, signal },
      () => this.find(this.database, tenantId, id),
      ({ finishedAt }) => finishedAt !== null,
    );
    return runView(run);
  }

  async list(
    tenantId: string,
    sourceId: string,
    { limit, cursor }: PageQuery,
  ): Promise<PageOf<RunView>> {
    await this.finder.find(this.database, tenantId, sourceId);
    const before = decodeCursor(cursor, z.int()) ?? Number.MAX_SAFE_INTEGER;
    const runs = await this.runs.list(this.database, sourceId, before, limit + 1);
    return toPage(runs, limit, ({ number }) => number, runView);
  }

  /** By source, the run under way, or else the newest. */
  async latest(sourceIds: string[]): Promise<Map<string, RunView>> {
    return bySource(await this.runs.findLatest(this.database, sourceIds));
  }

  async latestFailedSyncs(sourceIds: string[]): Promise<Map<string, RunView>> {
    return bySource(await this.runs.findLatestFailedSyncs(this.database, sourceIds));
  }

  async logs(tenantId: string, id: string, query: LogsQuery): Promise<PageOf<LogLine>> {
    await this.find(this.database, tenantId, id);
    const after = decodeCursor(query.cursor, z.int()) ?? 0;
    const lines = await this.logLines.list(this.database, id, after, query);
    const view = ({ at, level, message }: RunLog) => ({ at: at.toISOString(), level, message });
    return toPage(lines, query.limit, ({ number }) => number, view);
  }

  /** What the run has stored stays. A run that has ended is left as it is. */
  async cancel(tenantId: string, id: string): Promise<RunView> {
    const { sourceId } = await this.find(this.database, tenantId, id);
    const cancelled = await this.database.transaction(async (sql) => {
      await this.finder.lock(sql, tenantId, sourceId);
      const run = await this.find(sql, tenantId, id);
      if (run.finishedAt) return run;
      if (run.kind === 'reindex' && run.startedAt) {
        await this.sources.update(sql, sourceId, { reindexSince: null });
      }
      return this.lifecycle.end(sql, run, 'cancelled');
    });
    this.queue.nudge(sourceId);
    return runView(cancelled);
  }

  async requireInScope(caller: Caller, id: string): Promise<void> {
    const { sourceId } = await this.find(this.database, caller.tenantId, id);
    const source = await this.sources.find(this.database, caller.tenantId, sourceId);
    if (!source || !mayUse(caller, source.knowledgeBase)) throw notFound('run');
  }

  private async find(sql: Sql, tenantId: string, id: string): Promise<Run> {
    const run = await this.runs.find(sql, tenantId, id);
    if (!run) throw notFound('run');
    return run;
  }
}
