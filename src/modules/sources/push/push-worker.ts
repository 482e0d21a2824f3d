import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { messageOf } from '../../../base/errors.js';
import { Database } from '../../../infra/database/database.js';
import type { Sql } from '../../../infra/database/sql.js';
import { Log } from '../../../infra/log/log.js';
import { repeat, type Repeating } from '../../../infra/jobs/repeat.js';
import { RunQueue } from '../../runs/run-queue.js';
import { queueRun } from '../../runs/run-records.js';

const SWEEP_MS = 1000;
/** For the rest of a burst to arrive. */
const GATHER_SECONDS = 1;
/** From the end of one pushed run to the next, however often the URL is called. */
const REST_SECONDS = 10;

const DUE = `
  SELECT s.id FROM push_urls p JOIN sources s ON s.id = p.source_id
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
export class PushWorker implements OnModuleDestroy {
  private sweeping?: Repeating;

  constructor(
    private readonly database: Database,
    private readonly queue: RunQueue,
    private readonly log: Log,
  ) {}

  start(): void {
    this.sweeping = repeat(
      SWEEP_MS,
      () => this.sweep(),
      (error) => this.log.warn('Cannot queue the pushed runs', { cause: messageOf(error) }),
    );
  }

  async onModuleDestroy(): Promise<void> {
    await this.sweeping?.stop();
  }

  async sweep(): Promise<void> {
    for (const { id } of await this.database.query<{ id: string }>(DUE)) {
      await this.database.transaction((sql) => queuePushedRun(sql, id));
      this.queue.nudge(id);
    }
  }
}
