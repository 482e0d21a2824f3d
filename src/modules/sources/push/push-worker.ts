import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from '../../../infra/database/database.js';
import type { Sql } from '../../../infra/database/sql.js';
import { Jobs } from '../../../infra/jobs/jobs.js';
import { RunQueue } from '../../runs/run-queue.js';
import { queueRun } from '../../runs/run-records.js';

/** For the rest of a burst to arrive. */
const GATHER_SECONDS = 1;
/** From the end of one pushed run to the next, however often the URL is called. */
const REST_SECONDS = 10;

const DUE = `
  SELECT s.id AS key FROM push_urls p JOIN sources s ON s.id = p.source_id
  LEFT JOIN runs r ON r.id = p.run_id
  WHERE p.pending AND NOT s.paused AND NOT s.deleting
    AND p.pushed_at < now() - make_interval(secs => ${GATHER_SECONDS})
    AND (r.id IS NULL OR r.finished_at < now() - make_interval(secs => ${REST_SECONDS}))`;

async function queuePushedRun(sql: Sql, sourceId: string): Promise<void> {
  await sql.query('SELECT FROM sources WHERE id = $1 FOR NO KEY UPDATE', [sourceId]);
  // Another worker may have come first.
  const due = await sql.query(`${DUE} AND s.id = $1`, [sourceId]);
  if (due.length === 0) return;
  const run = await queueRun(sql, sourceId, { kind: 'sync', trigger: 'push' });
  await sql.query('UPDATE push_urls SET pending = false, run_id = $2 WHERE source_id = $1', [
    sourceId,
    run.id,
  ]);
}

/** Turns each burst of calls to a push URL into one run. */
@Injectable()
export class PushWorker implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly queue: RunQueue,
    private readonly jobs: Jobs,
  ) {}

  onModuleInit(): void {
    this.jobs.register({
      name: 'push',
      everySeconds: 1,
      concurrency: 4,
      findDue: () => this.findDue(),
      handle: (sourceId) => this.queueRun(sourceId),
    });
  }

  findDue(): Promise<{ key: string }[]> {
    return this.database.query(DUE);
  }

  async queueRun(sourceId: string): Promise<void> {
    await this.database.transaction((sql) => queuePushedRun(sql, sourceId));
    this.queue.nudge(sourceId);
  }
}
