import { Injectable } from '@nestjs/common';
import type { Absence, AbsenceReason } from '../../engine/sync/deletion-guard.js';
import { only, type Sql } from '../../infra/database/sql.js';

/** Documents that are no longer listed, each at its step in the deletion guard. */
@Injectable()
export class AbsencesRepository {
  /** One that is absent already keeps its state, and takes the new reason. */
  async add(sql: Sql, sourceId: string, absences: { id: string; reason: AbsenceReason }[]) {
    if (absences.length === 0) return;
    await sql.query(
      `INSERT INTO absences (source_id, document_id, reason)
       SELECT $1, * FROM unnest($2::uuid[], $3::text[])
       ON CONFLICT (document_id) DO UPDATE SET reason = excluded.reason`,
      [sourceId, absences.map(({ id }) => id), absences.map(({ reason }) => reason)],
    );
  }

  async remove(sql: Sql, ids: string[]): Promise<void> {
    if (ids.length > 0) await sql.query('DELETE FROM absences WHERE document_id = ANY($1)', [ids]);
  }

  async clear(sql: Sql, sourceId: string): Promise<void> {
    await sql.query('DELETE FROM absences WHERE source_id = $1', [sourceId]);
  }

  /** How many are in each state, and the number of the last that is held. */
  async count(sql: Sql, sourceId: string) {
    const rows = await sql.query<Record<Absence['state'] | 'through', number>>(
      `SELECT count(*) FILTER (WHERE state = 'absent') AS absent,
              count(*) FILTER (WHERE state = 'held') AS held,
              count(*) FILTER (WHERE state = 'approved') AS approved,
              coalesce(max(number) FILTER (WHERE state = 'held'), 0) AS through
       FROM absences WHERE source_id = $1`,
      [sourceId],
    );
    return only(rows);
  }

  countHeldByReason(sql: Sql, sourceId: string) {
    return sql.query<{ reason: AbsenceReason; count: number }>(
      `SELECT reason, count(*) FROM absences WHERE source_id = $1 AND state = 'held'
       GROUP BY reason ORDER BY count DESC, reason`,
      [sourceId],
    );
  }

  /** The new number is past every `through` that a person has been given so far. */
  async hold(sql: Sql, ids: string[]): Promise<void> {
    await sql.query(
      `UPDATE absences SET state = 'held', number = DEFAULT
       WHERE document_id = ANY($1) AND state = 'absent'`,
      [ids],
    );
  }

  /** `through` limits it to those that a person has been shown. */
  async approve(sql: Sql, sourceId: string, through: number): Promise<void> {
    await sql.query(
      `UPDATE absences SET state = 'approved', approved_at = clock_timestamp()
       WHERE source_id = $1 AND state = 'held' AND number <= $2`,
      [sourceId, through],
    );
  }

  /** Makes those that the guard has not seen yet wait for a snapshot. */
  async requireSnapshot(sql: Sql, sourceId: string): Promise<void> {
    await sql.query(
      `UPDATE absences SET reason = 'missing' WHERE source_id = $1 AND state = 'absent'`,
      [sourceId],
    );
  }
}
