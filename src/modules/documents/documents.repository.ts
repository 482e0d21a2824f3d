import { Injectable } from '@nestjs/common';
import type { Absence, AbsenceReason } from '../../engine/sync/deletion-guard.js';
import { PERMANENT_CODES, type DocumentStatus } from '../../engine/sync/item-errors.js';
import type { Original } from '../../engine/sync/outcome.js';
import type { DocumentRecord, Placement } from '../../engine/sync/revise.js';
import type { StoredDocument, StoredKey } from '../../engine/sync/store.js';
import { snakeCase } from '../../infra/database/naming.js';
import { Conditions, only, toPlainArray, type Sql } from '../../infra/database/sql.js';
import type { Visibility } from './access/readers.repository.js';
import type { DocumentRow, SizedDocument } from './document-views.js';

type WrittenDocument = DocumentRecord & Placement & { encryptedRetry: string | null };

export interface KeyPosition {
  sourceId: string;
  keyStart: string;
  id: string;
}

/** Documents are indexed by the start of their key, as a whole one may not fit. */
export const KEY_START = 'left(d.key, 256)';
const KEY_ORDER = `d.source_id, ${KEY_START}, d.id`;
const EFFECTIVE_ACCESS = 'coalesce(d.access, s.access)';
/** What the document's text adds to a page, found without loading it. */
export const TEXT_BYTES = `coalesce((SELECT coalesce(bytes_in_blocks, octet_length(markdown))
  FROM texts WHERE document_id = d.id), 0)`;
const WITH_ABSENCES = 'LEFT JOIN absences a ON a.document_id = d.id';

export const SERVED_AT = `CASE WHEN d.markdown_hash IS NOT NULL
  THEN floor(coalesce(date_part('epoch', d.served_at), 0) * 1000) END AS served_at`;

/** A run's snapshot is no evidence for an approval that was given after the run began. */
const keyColumns = (runStart: string) => `d.key, d.part_id, ${SERVED_AT},
  CASE WHEN a.state IS NOT NULL THEN json_build_object('reason', a.reason, 'state',
    CASE WHEN a.approved_at > ${runStart} THEN 'held' ELSE a.state END) END AS absence`;
const ABSENCES_PER_PAGE = 1000;

export const VIEW_COLUMNS = `d.id, d.source_id, k.name AS knowledge_base, d.key, d.title, d.url,
  d.path, s.url_template, coalesce(s.metadata || d.metadata, d.metadata) AS metadata,
  d.media_type, d.size, d.fingerprint, d.content_hash, ${EFFECTIVE_ACCESS} AS access,
  d.status, d.error, d.warnings, d.parent_id, d.updated_at, d.synced_at,
  d.original IS NOT NULL AS has_original`;
export const VIEW_JOINS = `JOIN sources s ON s.id = d.source_id
  JOIN knowledge_bases k ON k.id = s.knowledge_base_id`;
const VIEW_TABLES = `documents d ${VIEW_JOINS}`;

const COLUMNS = {
  parentId: 'uuid',
  key: 'text',
  path: 'text',
  title: 'text',
  url: 'text',
  metadata: 'jsonb',
  access: 'jsonb',
  learned: 'jsonb',
  fingerprint: 'text',
  listingHash: 'text',
  mediaType: 'text',
  size: 'bigint',
  contentHash: 'text',
  markdownHash: 'text',
  original: 'text',
  status: 'text',
  error: 'jsonb',
  warnings: 'jsonb',
  screening: 'text',
  readerVersion: 'integer',
  needsReindex: 'boolean',
  encryptedRetry: 'text',
  updatedAt: 'timestamptz',
  partId: 'text',
  repeated: 'boolean',
} satisfies Record<Exclude<keyof WrittenDocument, 'id'>, string>;

const columnNames = Object.keys(COLUMNS).map(snakeCase);
const fieldTypes = Object.entries(COLUMNS).map(([field, type]) => `"${field}" ${type}`);
const INSERT = `
  INSERT INTO documents (source_id, synced_at, served_at, id, ${columnNames.join(', ')})
  SELECT $1, now(), now(), * FROM json_to_recordset($2) AS d (id uuid, ${fieldTypes.join(', ')})`;
const UPSERT = `${INSERT}
  ON CONFLICT (id) DO UPDATE
  SET synced_at = now(), ${columnNames.map((name) => `${name} = excluded.${name}`).join(', ')},
      served_at = CASE WHEN documents.markdown_hash IS NULL THEN now() ELSE documents.served_at END`;

export function afterPosition(where: Conditions, { sourceId, keyStart, id }: KeyPosition): void {
  const position = [sourceId, keyStart, id].map((value) => where.bind(value));
  where.add(`(${KEY_ORDER}) > (${position.join(', ')})`);
}

interface Scan {
  /** Beside `id`, from documents `d` and what `join` adds. */
  columns: string | ((where: Conditions) => string);
  join?: string;
  narrow?: (where: Conditions) => void;
  pageSize: number;
}

/** A source's documents in key order, a page at a time and with no transaction held open. */
export async function* scan<Row>(
  sql: Sql,
  sourceId: string,
  { columns, join = '', narrow, pageSize }: Scan,
): AsyncIterable<(Row & { id: string })[]> {
  let position: KeyPosition | undefined;
  do {
    const where = new Conditions();
    where.add(`d.source_id = ${where.bind(sourceId)}`);
    narrow?.(where);
    if (position) afterPosition(where, position);
    const selected = typeof columns === 'string' ? columns : columns(where);
    const rows = await sql.query<Row & Omit<KeyPosition, 'sourceId'>>(
      `SELECT d.id, ${KEY_START} AS key_start, ${selected} FROM documents d ${join}
       WHERE ${where.sql} ORDER BY ${KEY_ORDER} LIMIT ${pageSize}`,
      where.values,
    );
    if (rows.length > 0) yield rows;
    const last = rows[pageSize - 1];
    position = last && { ...last, sourceId };
  } while (position);
}

@Injectable()
export class DocumentsRepository {
  async find(sql: Sql, visible: Visibility, id: string) {
    const where = new Conditions();
    visible.restrict(where);
    where.add(`d.id = ${where.bind(id)}`);
    const [document] = await sql.query<
      DocumentRow & { original: Original; hasDeclaredTitle: boolean }
    >(
      `SELECT ${VIEW_COLUMNS}, d.original, d.learned->>'title' = d.title AS has_declared_title
       FROM ${VIEW_TABLES} WHERE ${where.sql}`,
      where.values,
    );
    return document;
  }

  async findMany(sql: Sql, ids: string[], withTextBytes: boolean) {
    const rows = await sql.query<SizedDocument>(
      `SELECT ${VIEW_COLUMNS}, ${withTextBytes ? TEXT_BYTES : 0} AS bytes
       FROM ${VIEW_TABLES} WHERE d.id = ANY($1)`,
      [ids],
    );
    return new Map(rows.map((row) => [row.id, row]));
  }

  /** The source's documents whose deletion waits for a person. */
  listHeld(sql: Sql, sourceId: string, after: number, limit: number) {
    return sql.query<DocumentRow & { number: number; reason: AbsenceReason }>(
      `SELECT ${VIEW_COLUMNS}, a.number, a.reason
       FROM ${VIEW_TABLES} JOIN absences a ON a.document_id = d.id
       WHERE a.source_id = $1 AND a.state = 'held' AND a.number > $2 ORDER BY a.number LIMIT $3`,
      [sourceId, after, limit],
    );
  }

  async findForComparing(sql: Sql, ids: string[], runStart: Date | null, reindex: Date | null) {
    if (ids.length === 0) return [];
    return sql.query<StoredDocument>(
      `SELECT d.id, fingerprint, listing_hash, content_hash, error->>'code' AS error_code, screening,
              media_type, size, path, part_id, repeated,
              synced_at >= $2 AS fresh, coalesce(synced_at < $3, false) AS stale,
              a.reason AS absence_reason
       FROM documents d ${WITH_ABSENCES} WHERE d.id = ANY($1)`,
      [toPlainArray(ids), runStart, reindex],
    );
  }

  findForRevising(sql: Sql, ids: string[]): Promise<WrittenDocument[]> {
    return sql.query(`SELECT id, ${columnNames.join(', ')} FROM documents WHERE id = ANY($1)`, [
      toPlainArray(ids),
    ]);
  }

  scanKeys(sql: Sql, sourceId: string, runStart: Date | null, prefix?: string) {
    return scan<StoredKey>(sql, sourceId, {
      columns: (where) => keyColumns(where.bind(runStart)),
      join: WITH_ABSENCES,
      narrow(where) {
        where.add('d.parent_id IS NULL');
        if (prefix === undefined) return;
        const bound = where.bind(prefix);
        where.add(
          `starts_with(${KEY_START}, left(${bound}, 256)) AND starts_with(d.key, ${bound})`,
        );
      },
      pageSize: 10_000,
    });
  }

  async *scanAbsent(sql: Sql, sourceId: string, runStart: Date | null) {
    for (let after: number | undefined = 0; after !== undefined;) {
      const rows: (StoredKey & { absence: Absence; number: number })[] = await sql.query(
        `SELECT d.id, a.number, ${keyColumns('$3')}
         FROM absences a JOIN documents d ON d.id = a.document_id
         WHERE a.source_id = $1 AND a.number > $2 ORDER BY a.number LIMIT ${ABSENCES_PER_PAGE}`,
        [sourceId, after, runStart],
      );
      yield rows;
      after = rows[ABSENCES_PER_PAGE - 1]?.number;
    }
  }

  /** Documents that serve an old text, or that failed and that a later run may yet read. */
  async countOutdated(sql: Sql, sourceId: string): Promise<number> {
    const rows = await sql.query<{ count: number }>(
      `SELECT count(*) FROM documents d ${WITH_ABSENCES}
       WHERE d.source_id = $1 AND status <> 'ready' AND a.document_id IS NULL
         AND (markdown_hash <> '' OR error->>'code' <> ALL($2))`,
      [sourceId, PERMANENT_CODES],
    );
    return only(rows).count;
  }

  async setParts(sql: Sql, moves: { id: string; partId: string }[]): Promise<void> {
    if (moves.length === 0) return;
    await sql.query(
      `UPDATE documents d SET part_id = moved.part_id
       FROM unnest($1::uuid[], $2::text[]) AS moved (id, part_id) WHERE d.id = moved.id`,
      [moves.map(({ id }) => id), moves.map(({ partId }) => partId)],
    );
  }

  scanHashes(sql: Sql, sourceId: string) {
    return scan<Pick<DocumentRecord, 'key' | 'markdownHash' | 'contentHash'>>(sql, sourceId, {
      columns: 'd.key, d.markdown_hash, d.content_hash',
      pageSize: 1000,
    });
  }

  scanRetries(sql: Sql, sourceId: string, failedBefore: Date | null) {
    return scan<{ encryptedRetry: string }>(sql, sourceId, {
      columns: 'encrypted_retry',
      join: WITH_ABSENCES,
      narrow(where) {
        where.add('encrypted_retry IS NOT NULL AND a.document_id IS NULL');
        where.add(`synced_at < ${where.bind(failedBefore)}`);
      },
      pageSize: 100,
    });
  }

  /** Cheaper than `upsert`, for documents that are known to be new. */
  async insert(sql: Sql, sourceId: string, documents: WrittenDocument[]): Promise<void> {
    await sql.query(INSERT, [sourceId, JSON.stringify(documents)]);
  }

  async upsert(sql: Sql, sourceId: string, documents: WrittenDocument[]): Promise<void> {
    await sql.query(UPSERT, [sourceId, JSON.stringify(documents)]);
  }

  delete(sql: Sql, ids: string[]): Promise<{ key: string; status: DocumentStatus }[]> {
    return sql.query('DELETE FROM documents WHERE id = ANY($1) RETURNING key, status', [ids]);
  }
}
