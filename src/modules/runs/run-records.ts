import { randomUUID } from 'node:crypto';
import { notify } from '../../infra/database/notifications.js';
import { only, type Sql } from '../../infra/database/sql.js';
import { NO_COUNTS } from '../../engine/sync/counts.js';
import { storable } from '../../base/storable.js';
import type { RunOptions } from '../../engine/sync/sync-run.js';
import { publishOfSource } from '../webhooks/outbox.js';
import { revokeLease } from './lease.js';
import type {
  Run,
  RunError,
  RunKind,
  RunStatus,
  RunTrigger,
} from '../../infra/database/entities/run.entities.js';
import { runView } from './run.schemas.js';

// The steps of a run's life. Each is taken in a transaction that has locked the source's row.

export const runTopic = (runId: string): string => `run/${runId}`;

export interface RunRequest {
  kind: RunKind;
  trigger: RunTrigger;
  options?: RunOptions;
}

/** Joins a run of the same kind that has not started yet. */
export async function queueRun(sql: Sql, sourceId: string, request: RunRequest): Promise<Run> {
  const { kind, trigger, options: { prune, allowDeletions } = {} } = request;
  const options: RunOptions = { prune: prune || undefined, allowDeletions };
  const [joined] = await sql.query<Run>(
    `UPDATE runs SET options = options || $3
     WHERE source_id = $1 AND kind = $2 AND started_at IS NULL AND finished_at IS NULL RETURNING *`,
    [sourceId, kind, options],
  );
  if (joined) return joined;
  const created = await sql.query<Run>(
    `INSERT INTO runs (id, source_id, kind, trigger, status, options, counts)
     VALUES ($1, $2, $3, $4, 'queued', $5, $6) RETURNING *`,
    [randomUUID(), sourceId, kind, trigger, options, NO_COUNTS],
  );
  return only(created);
}

/** The one that is running, or runs next, comes first. */
export function unfinishedRuns(sql: Sql, sourceId: string): Promise<Run[]> {
  return sql.query<Run>(
    'SELECT * FROM runs WHERE source_id = $1 AND finished_at IS NULL ORDER BY number',
    [sourceId],
  );
}

/** Puts the running run back into the queue. It goes on from its checkpoint. */
export async function interruptRun(sql: Sql, sourceId: string): Promise<void> {
  await revokeLease(sql, sourceId);
  await sql.query(
    `UPDATE runs SET status = 'queued'
     WHERE source_id = $1 AND finished_at IS NULL AND status = 'running'`,
    [sourceId],
  );
}

export async function endRun(
  sql: Sql,
  run: Run,
  status: Exclude<RunStatus, 'queued' | 'running'>,
  error?: RunError,
): Promise<Run> {
  if (run.status === 'running') await revokeLease(sql, run.sourceId);
  const ended = await sql.query<Run>(
    `UPDATE runs SET status = $2, error = $3, counts = $4, finished_at = clock_timestamp()
     WHERE id = $1 RETURNING *`,
    [run.id, status, error && storable(error), run.counts],
  );
  await notify(sql, runTopic(run.id));
  await publishOfSource(sql, run.sourceId, 'run.ended', { run: runView(only(ended)) });
  return only(ended);
}
