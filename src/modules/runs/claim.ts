import type { Database } from '../../infra/database/database.js';
import { only, type Sql } from '../../infra/database/sql.js';
import type { Settings } from '../../infra/settings/settings.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { Lease } from './lease.js';
import { endRun, queueRun, unfinishedRuns } from './run-records.js';
import type { Run } from '../../infra/database/entities/run.entities.js';
import { nextRunAfter } from '../../base/schedule.js';
import { noteHealth } from './source-health.js';

/** A run that takes its worker down again and again must not do so forever. */
const MAX_CRASHES = 10;

export interface Claim {
  source: Source;
  run: Run;
  lease: Lease;
}

async function queueScheduledRun(sql: Sql, source: Source, now: Date): Promise<void> {
  const { id, schedule, nextRunAt } = source;
  if (!schedule || !nextRunAt || nextRunAt > now) return;
  const next = nextRunAfter(schedule, nextRunAt, now);
  await sql.query('UPDATE sources SET next_run_at = $2 WHERE id = $1', [id, next]);
  // A sync that is waiting or was interrupted will see all that this one would.
  const waiting = await unfinishedRuns(sql, id);
  if (waiting.some(({ kind }) => kind === 'sync' || kind === 'reindex')) return;
  await queueRun(sql, id, { kind: 'sync', trigger: 'schedule' });
}

async function isTenantBusy(sql: Sql, tenantId: string, limit: number): Promise<boolean> {
  await sql.query('SELECT FROM tenants WHERE id = $1 FOR NO KEY UPDATE', [tenantId]);
  const rows = await sql.query<{ count: number }>(
    `SELECT count(*) FROM runs r JOIN sources s ON s.id = r.source_id
     WHERE r.finished_at IS NULL AND s.tenant_id = $1 AND s.lease_expires_at > now()`,
    [tenantId],
  );
  return only(rows).count >= limit;
}

async function giveUp(sql: Sql, run: Run): Promise<void> {
  const message = `Its worker died ${run.crashes} times in a row. See the workers' logs.`;
  const error = { code: 'internal', message };
  if (run.kind === 'sync' || run.kind === 'reindex') await noteHealth(sql, run, 'failing', error);
  await endRun(sql, run, 'failed', error);
}

async function start(sql: Sql, run: Run, leaseSeconds: number): Promise<Omit<Claim, 'lease'>> {
  if (run.kind === 'reindex' && run.startedAt === null) {
    await sql.query(
      'UPDATE sources SET reindex_since = now(), encrypted_state = NULL WHERE id = $1',
      [run.sourceId],
    );
  }
  const sources = await sql.query<Source>(
    `UPDATE sources SET lease = lease + 1, lease_expires_at = now() + make_interval(secs => $2)
     WHERE id = $1 RETURNING *`,
    [run.sourceId, leaseSeconds],
  );
  const runs = await sql.query<Run>(
    `UPDATE runs SET status = 'running', started_at = coalesce(started_at, clock_timestamp()),
                     crashes = crashes + (status = 'running')::int
     WHERE id = $1 RETURNING *`,
    [run.id],
  );
  return { source: only(sources), run: only(runs) };
}

/** Takes the source's lease and its next run, unless a living worker holds it or nothing is due. */
export function claimNextRun(
  database: Database,
  { env }: Settings,
  sourceId: string,
): Promise<Claim | undefined> {
  return database.transaction(async (sql) => {
    const [free] = await sql.query<Source & { now: Date }>(
      `SELECT *, now() FROM sources
       WHERE id = $1 AND NOT deleting AND coalesce(lease_expires_at < now(), true)
       FOR NO KEY UPDATE`,
      [sourceId],
    );
    if (!free) return undefined;
    await queueScheduledRun(sql, free, free.now);
    const [next] = await unfinishedRuns(sql, sourceId);
    if (!next) return undefined;
    if (next.crashes >= MAX_CRASHES) {
      await giveUp(sql, next);
      return undefined;
    }
    if (await isTenantBusy(sql, free.tenantId, env.HEADWATER_TENANT_CONCURRENCY)) return undefined;

    const { source, run } = await start(sql, next, env.HEADWATER_LEASE_SECONDS);
    const lease = new Lease(database, sourceId, source.lease, env.HEADWATER_LEASE_SECONDS);
    return { source, run, lease };
  });
}
