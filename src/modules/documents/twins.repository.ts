import { Injectable } from '@nestjs/common';
import type { Reusable } from '../../engine/sync/recipe.js';
import type { StoredContent } from '../../engine/sync/store.js';
import type { Sql } from '../../infra/database/sql.js';
import type { JsonObject } from '../../sdk/contract/connector.js';
import { scan, SERVED_AT } from './documents.repository.js';
import { AWAITS_OCR } from './readings.repository.js';

interface ReusableDocument {
  id: string;
  mediaType: string;
  metadata: JsonObject;
  reusable: Reusable;
}

/** The side of `documents` that finds equal content under other keys. */
@Injectable()
export class TwinsRepository {
  /** At most one of the tenant's documents for each recipe, and none that awaits its reindex. */
  findByRecipes(sql: Sql, tenantId: string, recipes: string[]) {
    // The planner takes each recipe for one row in 200. With a join in place of the subquery, that
    // makes it collect all copies, and compile the query once the table is large.
    return sql.query<ReusableDocument>(
      `SELECT twin.* FROM unnest($2::text[]) AS wanted (recipe), LATERAL (
         SELECT d.id, d.media_type, d.learned->'extracted' AS metadata,
                d.learned->'reusable' AS reusable
         FROM documents d
         WHERE d.learned->'reusable' IS NOT NULL AND d.learned->'reusable'->>'recipe' = wanted.recipe
           AND d.status = 'ready'
           AND (SELECT s.tenant_id = $1 AND NOT s.deleting
                       AND d.synced_at >= coalesce(s.reindex_since, '-infinity')
                FROM sources s WHERE s.id = d.source_id)
         LIMIT 1) twin`,
      [tenantId, recipes],
    );
  }

  scanContents(sql: Sql, sourceId: string) {
    return scan<StoredContent>(sql, sourceId, {
      columns: `coalesce(d.path, d.key) AS path, d.fingerprint, d.size, d.content_hash, ${SERVED_AT},
        ${AWAITS_OCR} AS awaits_ocr, d.status = 'ready' AND d.encrypted_retry IS NULL AS is_whole`,
      narrow: (where) => where.add('d.parent_id IS NULL AND d.content_hash IS NOT NULL'),
      pageSize: 5000,
    });
  }
}
