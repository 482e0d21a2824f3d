import { Injectable } from '@nestjs/common';
import type { StoredReading } from '../../engine/sync/reread.js';
import type { DocumentRecord } from '../../engine/sync/revise.js';
import { only, type Sql } from '../../infra/database/sql.js';
import { scan } from './documents.repository.js';

const COLUMNS = `d.source_id, d.key, d.media_type, d.content_hash, d.markdown_hash, d.original,
  d.reader_version`;
/** As the index `documents_awaiting_ocr` spells it. */
export const AWAITS_OCR = `d.warnings @> '[{"code": "ocr_pending"}]'`;
const IS_READABLE = 'NOT s.deleting AND NOT s.rechunk_due';

/** The side of `documents` that tells which are to be read again, and stores what came of it. */
@Injectable()
export class ReadingsRepository {
  /**
   * Every tenant's first before any second, and so among a tenant's sources, each with its smallest.
   * The order of sources changes each minute, so that more of them than `perTenant` all get a turn.
   */
  async listAwaitingOcr(sql: Sql, perTenant: number, sourceId?: string): Promise<string[]> {
    const rows = await sql.query<{ id: string }>(
      `WITH of_sources AS (
         SELECT due.id, s.tenant_id, md5(s.id::text || date_trunc('minute', now())::text) AS lot,
                row_number() OVER (PARTITION BY s.id ORDER BY due.size) AS turn
         FROM sources s, LATERAL (
           SELECT d.id, d.size FROM documents d WHERE d.source_id = s.id AND ${AWAITS_OCR}
           ORDER BY d.size LIMIT $1) due
         WHERE ${IS_READABLE} AND ($2::uuid IS NULL OR s.id = $2)
       ), of_tenants AS (
         SELECT id, row_number() OVER (PARTITION BY tenant_id ORDER BY turn, lot) AS turn
         FROM of_sources)
       SELECT id FROM of_tenants WHERE turn <= $1 ORDER BY turn`,
      [perTenant, sourceId],
    );
    return rows.map(({ id }) => id);
  }

  async countAwaitingOcr(sql: Sql, sourceId: string): Promise<number> {
    const rows = await sql.query<{ count: number }>(
      `SELECT count(*) FROM documents d JOIN sources s ON s.id = d.source_id
       WHERE s.id = $1 AND ${IS_READABLE} AND ${AWAITS_OCR}`,
      [sourceId],
    );
    return only(rows).count;
  }

  async findAwaitingOcr(sql: Sql, id: string): Promise<StoredReading | undefined> {
    const [document] = await sql.query<StoredReading>(
      `SELECT d.id, ${COLUMNS} FROM documents d WHERE d.id = $1 AND ${AWAITS_OCR}`,
      [id],
    );
    return document;
  }

  /** The first documents with a warning, each with the number of them all. */
  listWarned(sql: Sql, sourceId: string, limit: number) {
    return sql.query<Pick<DocumentRecord, 'key' | 'warnings'> & { total: number }>(
      `SELECT key, warnings, count(*) OVER () AS total FROM documents
       WHERE source_id = $1 AND warnings <> '[]' ORDER BY key LIMIT $2`,
      [sourceId, limit],
    );
  }

  /** Documents with content that readers before `version` read, and that may be read again. */
  scanOlder(sql: Sql, sourceId: string, version: number) {
    return scan<StoredReading>(sql, sourceId, {
      columns: COLUMNS,
      narrow(where) {
        where.add(`d.reader_version < ${where.bind(version)}`);
        where.add('d.content_hash IS NOT NULL AND NOT d.needs_reindex');
      },
      pageSize: 500,
    });
  }

  /** Leaves `synced_at` alone: the remote was not asked, and a reindex goes by that time. */
  async update(sql: Sql, documents: DocumentRecord[]): Promise<void> {
    await sql.query(
      `UPDATE documents d
       SET metadata = r.metadata, learned = r.learned, warnings = r.warnings, original = r.original,
           media_type = r."mediaType", markdown_hash = r."markdownHash", screening = r.screening,
           reader_version = r."readerVersion", needs_reindex = r."needsReindex"
       FROM jsonb_to_recordset($1) AS r (
         id uuid, metadata jsonb, learned jsonb, warnings jsonb, original text, "mediaType" text,
         "markdownHash" text, screening text, "readerVersion" integer, "needsReindex" boolean)
       WHERE d.id = r.id`,
      [JSON.stringify(documents)],
    );
  }
}
