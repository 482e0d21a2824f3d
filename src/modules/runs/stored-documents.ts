import type { Sql } from '../../infra/database/sql.js';
import { withKeyPrefix } from '../documents/key-order.js';
import { scanDocuments } from '../documents/scan.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { storableText } from '../../base/storable.js';
import type { DocumentReader, StoredDocument, StoredKey } from '../../engine/sync/store.js';

const KEYS_PER_PAGE = 10_000;
export const WITH_ABSENCES = 'LEFT JOIN absences a ON a.document_id = d.id';

/** The reading side of the engine's store. It needs no lease, and not even a saved source. */
export class StoredDocuments implements DocumentReader {
  constructor(
    protected readonly database: Sql,
    private readonly source: Pick<Source, 'id' | 'reindexSince'>,
    private readonly startedAt: Date | null,
  ) {}

  async lookUp(ids: string[]): Promise<StoredDocument[]> {
    if (ids.length === 0) return [];
    return this.database.query<StoredDocument>(
      `SELECT d.id, fingerprint, listing_hash, content_hash, error->>'code' AS error_code, screening,
              synced_at >= $2 AS fresh, coalesce(synced_at < $3, false) AS stale,
              a.document_id IS NOT NULL AS absent
       FROM documents d ${WITH_ABSENCES} WHERE d.id = ANY($1)`,
      [`{${ids.join()}}`, this.startedAt, this.source.reindexSince],
    );
  }

  keys(prefix?: string): AsyncIterable<StoredKey[]> {
    return scanDocuments<StoredKey>(this.database, {
      sourceId: this.source.id,
      columns: 'd.key, a.reason AS absence',
      join: WITH_ABSENCES,
      narrow: (where) => prefix === undefined || withKeyPrefix(where, storableText(prefix)),
      pageSize: KEYS_PER_PAGE,
    });
  }

  async documentCount(): Promise<number> {
    const rows = await this.database.query<{ count: number }>(
      'SELECT ready_count + failed_count + skipped_count AS count FROM sources WHERE id = $1',
      [this.source.id],
    );
    return rows[0]?.count ?? 0;
  }
}
