import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { IsNull } from 'typeorm';
import { NO_COUNTS, type Counts } from '../../engine/sync/counts.js';
import type { Session } from '../../infra/database/database.js';
import { Run } from '../../infra/database/entities/run.entities.js';
import { only, type Sql } from '../../infra/database/sql.js';

@Injectable()
export class RunsRepository {
  async find(sql: Sql, tenantId: string, id: string): Promise<Run | undefined> {
    const [run] = await sql.query<Run>(
      `SELECT r.* FROM runs r JOIN sources s ON s.id = r.source_id
       WHERE r.id = $1 AND s.tenant_id = $2 AND NOT s.deleting`,
      [id, tenantId],
    );
    return run;
  }

  list(sql: Sql, sourceId: string, before: number, limit: number): Promise<Run[]> {
    return sql.query(
      'SELECT * FROM runs WHERE source_id = $1 AND number < $2 ORDER BY number DESC LIMIT $3',
      [sourceId, before, limit],
    );
  }

  /** The one that is running, or runs next, comes first. */
  findUnfinished(sql: Sql, sourceId: string): Promise<Run[]> {
    return sql.query(
      'SELECT * FROM runs WHERE source_id = $1 AND finished_at IS NULL ORDER BY number',
      [sourceId],
    );
  }

  /** The syncs that a pause has cancelled, unless another has been asked for since. */
  findPaused(sql: Sql, sourceId: string): Promise<Run[]> {
    return sql.query(
      `WITH syncs AS (SELECT * FROM runs WHERE source_id = $1 AND kind IN ('sync', 'reindex'))
       SELECT * FROM syncs
       WHERE error->>'code' = 'paused' AND finished_at >= (SELECT max(created_at) FROM syncs)
       ORDER BY number`,
      [sourceId],
    );
  }

  /** For each source the run under way, or else the newest. */
  findLatest(sql: Sql, sourceIds: string[]): Promise<Run[]> {
    return sql.query(
      `SELECT r.* FROM unnest($1::uuid[]) AS s (id), LATERAL (
         (SELECT * FROM runs WHERE source_id = s.id AND finished_at IS NULL ORDER BY number LIMIT 1)
         UNION ALL (SELECT * FROM runs WHERE source_id = s.id ORDER BY number DESC LIMIT 1)
         LIMIT 1) r`,
      [sourceIds],
    );
  }

  async findLatestFailedSyncs(sql: Sql, sourceIds: string[]): Promise<Run[]> {
    if (sourceIds.length === 0) return [];
    return sql.query(
      `SELECT r.* FROM unnest($1::uuid[]) AS s (id), LATERAL (
         SELECT * FROM runs
         WHERE source_id = s.id AND status = 'failed' AND kind IN ('sync', 'reindex')
         ORDER BY number DESC LIMIT 1) r`,
      [sourceIds],
    );
  }

  async countLeased(sql: Sql, tenantId: string): Promise<number> {
    const rows = await sql.query<{ count: number }>(
      `SELECT count(*) FROM runs r JOIN sources s ON s.id = r.source_id
       WHERE r.finished_at IS NULL AND s.tenant_id = $1 AND s.lease_expires_at > now()`,
      [tenantId],
    );
    return only(rows).count;
  }

  async joinOrInsert(sql: Sql, run: Pick<Run, 'sourceId' | 'kind' | 'trigger' | 'options'>) {
    const { sourceId, kind, trigger, options } = run;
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

  async start(sql: Sql, id: string): Promise<Run> {
    const rows = await sql.query<Run>(
      `UPDATE runs SET status = 'running', started_at = coalesce(started_at, clock_timestamp()),
                       crashes = crashes + (status = 'running')::int
       WHERE id = $1 RETURNING *`,
      [id],
    );
    return only(rows);
  }

  async saveCounts(sql: Sql, id: string, counts: Counts, hasAdvanced: boolean): Promise<void> {
    await sql.query(
      'UPDATE runs SET counts = $2, crashes = CASE WHEN $3 THEN 0 ELSE crashes END WHERE id = $1',
      [id, counts, hasAdvanced],
    );
  }

  async requeue(sql: Session, sourceId: string): Promise<void> {
    const running = { sourceId, finishedAt: IsNull(), status: 'running' } as const;
    await sql.entities.update(Run, running, { status: 'queued' });
  }

  async finish(sql: Sql, { id, status, error, counts }: Run): Promise<Run> {
    const rows = await sql.query<Run>(
      `UPDATE runs SET status = $2, error = $3, counts = $4, finished_at = clock_timestamp()
       WHERE id = $1 RETURNING *`,
      [id, status, error, counts],
    );
    return only(rows);
  }

  /**
   * Runs that found nothing to do are counted apart, so that frequent polls do not push out those
   * worth reading. The newest of each sort stays however old it is, and so does a run that has only
   * just ended, as a client may be about to ask for it.
   */
  async findOld(sql: Sql, sourceIds: string[], keep: { runs: number; days: number }) {
    const rows = await sql.query<{ id: string }>(
      `SELECT id FROM (
         SELECT id, finished_at, row_number() OVER (
           PARTITION BY source_id, status = 'succeeded' AND kind = 'sync' AND counts @>
             '{"added": 0, "updated": 0, "deleted": 0, "held": 0}'
           ORDER BY number DESC) AS place
         FROM runs WHERE source_id = ANY($1) AND finished_at IS NOT NULL) AS ended
       WHERE finished_at < now() - interval '10 minutes'
         AND (place > $2 OR place > 1 AND finished_at < now() - make_interval(days => $3))
       LIMIT 1000`,
      [sourceIds, keep.runs, keep.days],
    );
    return rows.map(({ id }) => id);
  }

  async delete(sql: Session, ids: string[]): Promise<void> {
    await sql.entities.delete(Run, ids);
  }
}
