import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { ApiError, notFound } from '../../infra/http/api-error.js';
import { decodeCursor, toPage, type PageOf, type PageQuery } from '../../infra/http/paging.js';
import { Database } from '../../infra/database/database.js';
import { Notifications } from '../../infra/database/notifications.js';
import { Conditions, containing, type Sql } from '../../infra/database/sql.js';
import { findSource, lockSource } from '../connections/find-source.js';
import { RunQueue } from './run-queue.js';
import { endRun, queueRun, runTopic, type RunRequest } from './run-records.js';
import type { Run, RunLog } from '../../infra/database/entities/run.entities.js';
import { runView, type LogLine, type LogsQuery, type RunView } from './run.schemas.js';

async function findRun(sql: Sql, tenantId: string, id: string): Promise<Run> {
  const [run] = await sql.query<Run>(
    `SELECT r.* FROM runs r JOIN sources s ON s.id = r.source_id
     WHERE r.id = $1 AND s.tenant_id = $2 AND NOT s.deleting`,
    [id, tenantId],
  );
  if (!run) throw notFound('run');
  return run;
}

@Injectable()
export class RunsService {
  constructor(
    private readonly database: Database,
    private readonly notifications: Notifications,
    private readonly queue: RunQueue,
  ) {}

  /** `prepare` runs in the same transaction, under the source's lock. */
  async request(
    tenantId: string,
    sourceId: string,
    request: RunRequest,
    prepare?: (sql: Sql) => Promise<void>,
  ): Promise<RunView> {
    const run = await this.database.transaction(async (sql) => {
      const { paused } = await lockSource(sql, tenantId, sourceId);
      if (paused && request.kind !== 'dry_run') {
        throw new ApiError(409, 'paused', 'The source is paused. Resume it first.');
      }
      await prepare?.(sql);
      return queueRun(sql, sourceId, request);
    });
    this.queue.nudge(sourceId);
    return runView(run);
  }

  async get(tenantId: string, id: string, seconds = 0, signal?: AbortSignal): Promise<RunView> {
    const run = await this.notifications.waitFor(
      runTopic(id),
      { seconds, signal },
      () => findRun(this.database, tenantId, id),
      ({ finishedAt }) => finishedAt !== null,
    );
    return runView(run);
  }

  async list(
    tenantId: string,
    sourceId: string,
    { limit, cursor }: PageQuery,
  ): Promise<PageOf<RunView>> {
    await findSource(this.database, tenantId, sourceId);
    const runs = await this.database.query<Run>(
      'SELECT * FROM runs WHERE source_id = $1 AND number < $2 ORDER BY number DESC LIMIT $3',
      [sourceId, decodeCursor(cursor, z.int()) ?? Number.MAX_SAFE_INTEGER, limit + 1],
    );
    return toPage(runs, limit, ({ number }) => number, runView);
  }

  async logs(tenantId: string, id: string, query: LogsQuery): Promise<PageOf<LogLine>> {
    await findRun(this.database, tenantId, id);
    const where = new Conditions();
    where.add(`run_id = ${where.bind(id)}`);
    where.add(`number > ${where.bind(decodeCursor(query.cursor, z.int()) ?? 0)}`);
    if (query.level) where.add(`level = ${where.bind(query.level)}`);
    if (query.q) where.add(`message ILIKE ${where.bind(containing(query.q))}`);
    const lines = await this.database.query<RunLog>(
      `SELECT * FROM run_logs WHERE ${where.sql} ORDER BY number LIMIT ${query.limit + 1}`,
      where.values,
    );
    const view = ({ at, level, message }: RunLog) => ({ at: at.toISOString(), level, message });
    return toPage(lines, query.limit, ({ number }) => number, view);
  }

  /** What the run has stored stays. A run that has ended is left as it is. */
  async cancel(tenantId: string, id: string): Promise<RunView> {
    const { sourceId } = await findRun(this.database, tenantId, id);
    const cancelled = await this.database.transaction(async (sql) => {
      await lockSource(sql, tenantId, sourceId);
      const run = await findRun(sql, tenantId, id);
      if (run.finishedAt) return run;
      if (run.kind === 'reindex' && run.startedAt) {
        await sql.query('UPDATE sources SET reindex_since = NULL WHERE id = $1', [sourceId]);
      }
      return endRun(sql, run, 'cancelled');
    });
    this.queue.nudge(sourceId);
    return runView(cancelled);
  }
}
