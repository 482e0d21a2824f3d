import { Injectable } from '@nestjs/common';
import type { AbsenceReason } from '../../engine/sync/store.js';
import { only, type Sql } from '../../infra/database/sql.js';

/** Documents that have gone from the remote and wait for the guard or a person. */
@Injectable()
export class AbsencesRepository {
  async add(sql: Sql, sourceId: string, ids: string[], reason: AbsenceReason): Promise<void> {
    if (ids.length === 0) return;
    await sql.query(
      `INSERT INTO absences (document_id, source_id, reason) SELECT unnest($1::uuid[]), $2, $3
       ON CONFLICT DO NOTHING`,
      [ids, sourceId, reason],
    );
  }

  async remove(sql: Sql, ids: string[]): Promise<void> {
    if (ids.length > 0) await sql.query('DELETE FROM absences WHERE document_id = ANY($1)', [ids]);
  }

  async clear(sql: Sql, sourceId: string): Promise<void> {
    await sql.query('DELETE FROM absences WHERE source_id = $1', [sourceId]);
  }

  /** How many are not approved, and the number of the last of them. */
  async countUnapproved(sql: Sql, sourceId: string, reasons: AbsenceReason[]) {
    const rows = await sql.query<{ total: number; through: number }>(
      `SELECT count(*) AS total, coalesce(max(number), 0) AS through FROM absences
       WHERE source_id = $1 AND reason = ANY($2) AND NOT approved`,
      [sourceId, reasons],
    );
    return only(rows);
  }

  /** `through` limits it to those that a person has been shown. */
  async approve(sql: Sql, sourceId: string, reasons: AbsenceReason[], through?: number) {
    await sql.query(
      `UPDATE absences SET approved = true
       WHERE source_id = $1 AND reason = ANY($2) AND number <= $3 AND NOT approved`,
      [sourceId, reasons, through ?? Number.MAX_SAFE_INTEGER],
    );
  }

  async approveReplaced(sql: Sql, sourceId: string): Promise<void> {
    await sql.query(
      `UPDATE absences a SET approved = true FROM documents gone
       WHERE a.source_id = $1 AND NOT a.approved AND gone.id = a.document_id
         AND coalesce(gone.content_hash, gone.fingerprint) IN (
           SELECT coalesce(content_hash, fingerprint) FROM documents d
           WHERE source_id = $1 AND NOT EXISTS (SELECT FROM absences WHERE document_id = d.id))`,
      [sourceId],
    );
  }

  async findApproved(sql: Sql, sourceId: string, reasons: AbsenceReason[], limit: number) {
    const rows = await sql.query<{ documentId: string }>(
      `SELECT document_id FROM absences WHERE source_id = $1 AND reason = ANY($2) AND approved
       ORDER BY number LIMIT $3`,
      [sourceId, reasons, limit],
    );
    return rows.map(({ documentId }) => documentId);
  }
}
