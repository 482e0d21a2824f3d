import { Injectable } from '@nestjs/common';
import { only, toPlainArray, type Sql } from '../../infra/database/sql.js';
import type { ChangesQuery } from './document.schemas.js';

export interface FeedEntry {
  documentId: string;
  /** The document's own id, or a chunk's. */
  id: string;
  deleted: boolean;
  /** Only what `detail=full` adds has changed. */
  isDetail?: boolean;
}

/** What to append: given entries, or stored ones, which are too many to pass through memory. */
export type NewEntries =
  | FeedEntry[]
  | { deletedDocuments: string[] }
  | { sourceId: string; from: number; deleted: boolean; onlyFixedAccess?: boolean };

function selectEntries(entries: NewEntries): [select: string, values: unknown[]] {
  if (Array.isArray(entries)) {
    const columns = [
      toPlainArray(entries.map((entry) => entry.documentId)),
      toPlainArray(entries.map((entry) => entry.id)),
      toPlainArray(entries.map((entry) => entry.deleted)),
      toPlainArray(entries.map((entry) => entry.isDetail ?? false)),
    ];
    return ['SELECT * FROM unnest($3::uuid[], $4::uuid[], $5::bool[], $6::bool[])', columns];
  }
  if ('deletedDocuments' in entries) {
    return [
      'SELECT document_id, id, true, false FROM changes WHERE document_id = ANY($3) AND deleted_at IS NULL',
      [entries.deletedDocuments],
    ];
  }
  return [
    `SELECT c.document_id, c.id, $5::bool, false FROM changes c JOIN documents d ON d.id = c.document_id
     WHERE d.source_id = $3 AND c.knowledge_base_id = $4 AND c.deleted_at IS NULL
       ${entries.onlyFixedAccess ? 'AND d.access IS NULL' : ''}`,
    [entries.sourceId, entries.from, entries.deleted],
  ];
}

const listBySeq = (condition = 'true') => `
  SELECT document_id, id, seq, deleted_at IS NOT NULL AS deleted FROM changes
  WHERE knowledge_base_id = $1 AND is_chunk = $2 AND seq > $3
    AND (deleted_at IS NULL OR seq > $4) AND ${condition}
  ORDER BY seq LIMIT $5`;

const LIST_IN_DETAIL = `
  (${listBySeq('detail_seq IS NULL')})
  UNION ALL
  (SELECT document_id, id, detail_seq, false FROM changes
   WHERE knowledge_base_id = $1 AND detail_seq > $3 ORDER BY detail_seq LIMIT $5)
  ORDER BY seq LIMIT $5`;

const REPLACE_EARLIER = `ON CONFLICT (document_id, id, knowledge_base_id)
  DO UPDATE SET seq = CASE WHEN excluded.detail_seq IS NULL THEN excluded.seq ELSE changes.seq END,
                detail_seq = excluded.detail_seq, deleted_at = excluded.deleted_at`;

const IS_OLD = 'deleted_at < now() - make_interval(days => $1)';

/** The feed's entries. A write moves the knowledge base's counters in the same statement. */
@Injectable()
export class ChangesRepository {
  /** Tombstones from before the reader `began` are left out. */
  list(
    sql: Sql,
    baseId: number,
    { unit, detail }: Pick<ChangesQuery, 'unit' | 'detail'>,
    at: { seq: number; began: number },
    limit: number,
  ) {
    const isChunk = unit === 'chunk';
    return sql.query<FeedEntry & { seq: number }>(
      isChunk && detail ? LIST_IN_DETAIL : listBySeq(),
      [baseId, isChunk, at.seq, at.began, limit],
    );
  }

  /** Numbers the entries from `lastSeq` on, and resolves to how many there were. */
  async append(sql: Sql, baseId: number, lastSeq: number, entries: NewEntries): Promise<number> {
    const [select, values] = selectEntries(entries);
    const areNew = Array.isArray(entries) && !(await this.knowsAny(sql, entries));
    const moved = await sql.query<{ lastSeq: number }>(
      `WITH written AS (
         INSERT INTO changes (document_id, id, knowledge_base_id, is_chunk, seq, detail_seq, deleted_at)
         SELECT document_id, id, $1, id <> document_id, seq,
                CASE WHEN is_detail THEN seq END, CASE WHEN deleted THEN now() END
         FROM (SELECT *, $2::bigint + row_number() OVER () AS seq
               FROM (${select}) AS entries (document_id, id, deleted, is_detail)) AS numbered
         ${areNew ? '' : REPLACE_EARLIER}
         RETURNING 1)
       UPDATE knowledge_bases SET last_seq = last_seq + (SELECT count(*) FROM written)
       WHERE id = $1 RETURNING last_seq`,
      [baseId, lastSeq, ...values],
    );
    return only(moved).lastSeq - lastSeq;
  }

  /** One look for each document spares a first sync a look for each chunk. */
  private async knowsAny(sql: Sql, entries: FeedEntry[]): Promise<boolean> {
    const documentIds = new Set(entries.map(({ documentId }) => documentId));
    const known = await sql.query(
      `SELECT FROM unnest($1::uuid[]) AS given (id),
         LATERAL (SELECT FROM changes WHERE document_id = given.id ORDER BY document_id, id LIMIT 1) AS entry
       LIMIT 1`,
      [toPlainArray([...documentIds])],
    );
    return known.length > 0;
  }

  async findBaseWithTombstones(sql: Sql, days: number): Promise<number | undefined> {
    const [oldest] = await sql.query<{ id: number }>(
      `SELECT knowledge_base_id AS id FROM changes WHERE ${IS_OLD} ORDER BY deleted_at LIMIT 1`,
      [days],
    );
    return oldest?.id;
  }

  async deleteTombstones(sql: Sql, baseId: number, days: number, limit: number): Promise<number> {
    const cleared = await sql.query<{ count: number }>(
      `WITH cleared AS (
         DELETE FROM changes WHERE ctid = ANY(ARRAY(
           SELECT ctid FROM changes WHERE ${IS_OLD} AND knowledge_base_id = $2
           ORDER BY deleted_at LIMIT $3))
         RETURNING seq)
       UPDATE knowledge_bases SET cleared_seq = greatest(cleared_seq, (SELECT max(seq) FROM cleared))
       WHERE id = $2 RETURNING (SELECT count(*) FROM cleared)`,
      [days, baseId, limit],
    );
    return only(cleared).count;
  }
}
