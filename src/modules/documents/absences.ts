import { only, type Sql } from '../../infra/database/sql.js';
import type { AbsenceReason } from '../../engine/sync/store.js';
import { DOCUMENT_COLUMNS, DOCUMENT_TABLES, type DocumentRow } from './document-views.js';

/** One source's documents that have gone from the remote and wait for the guard or a person. */
export class Absences {
  constructor(
    private readonly sql: Sql,
    private readonly sourceId: string,
  ) {}

  async add(documentIds: string[], reason: AbsenceReason): Promise<void> {
    if (documentIds.length === 0) return;
    await this.sql.query(
      `INSERT INTO absences (document_id, source_id, reason) SELECT unnest($1::uuid[]), $2, $3
       ON CONFLICT DO NOTHING`,
      [documentIds, this.sourceId, reason],
    );
  }

  async remove(documentIds: string[]): Promise<void> {
    if (documentIds.length === 0) return;
    await this.sql.query('DELETE FROM absences WHERE document_id = ANY($1)', [documentIds]);
  }

  async clear(): Promise<void> {
    await this.sql.query('DELETE FROM absences WHERE source_id = $1', [this.sourceId]);
  }

  async countUnapproved(reasons: AbsenceReason[]): Promise<number> {
    const rows = await this.sql.query<{ count: number }>(
      'SELECT count(*) FROM absences WHERE source_id = $1 AND reason = ANY($2) AND NOT approved',
      [this.sourceId, reasons],
    );
    return only(rows).count;
  }

  async summary(): Promise<{ total: number; through: number }> {
    return only(
      await this.sql.query(
        `SELECT count(*) AS total, coalesce(max(number), 0) AS through FROM absences
         WHERE source_id = $1 AND NOT approved`,
        [this.sourceId],
      ),
    );
  }

  unapproved(after: number, limit: number): Promise<(DocumentRow & { number: number })[]> {
    return this.sql.query(
      `SELECT ${DOCUMENT_COLUMNS}, a.number
       FROM ${DOCUMENT_TABLES} JOIN absences a ON a.document_id = d.id
       WHERE a.source_id = $1 AND NOT a.approved AND a.number > $2 ORDER BY a.number LIMIT $3`,
      [this.sourceId, after, limit],
    );
  }

  /** `through` limits it to those that a person has been shown. */
  async approve(reasons: AbsenceReason[], through = Number.MAX_SAFE_INTEGER): Promise<void> {
    await this.sql.query(
      `UPDATE absences SET approved = true
       WHERE source_id = $1 AND reason = ANY($2) AND number <= $3 AND NOT approved`,
      [this.sourceId, reasons, through],
    );
  }

  async approveReplaced(): Promise<void> {
    await this.sql.query(
      `UPDATE absences a SET approved = true FROM documents gone
       WHERE a.source_id = $1 AND NOT a.approved AND gone.id = a.document_id
         AND coalesce(gone.content_hash, gone.fingerprint) IN (
           SELECT coalesce(content_hash, fingerprint) FROM documents d
           WHERE source_id = $1 AND NOT EXISTS (SELECT FROM absences WHERE document_id = d.id))`,
      [this.sourceId],
    );
  }

  async approved(reasons: AbsenceReason[], limit: number): Promise<string[]> {
    const rows = await this.sql.query<{ documentId: string }>(
      `SELECT document_id FROM absences WHERE source_id = $1 AND reason = ANY($2) AND approved
       ORDER BY number LIMIT $3`,
      [this.sourceId, reasons, limit],
    );
    return rows.map(({ documentId }) => documentId);
  }
}
