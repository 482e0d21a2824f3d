import { Injectable } from '@nestjs/common';
import type { Reusable } from '../../engine/sync/recipe.js';
import type { StoredContent } from '../../engine/sync/store.js';
import type { Sql } from '../../infra/database/sql.js';
import type { JsonObject } from '../../sdk/contract/connector.js';
import { scan } from './documents.repository.js';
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
    // OFFSET keeps the planner on `documents_by_recipe`, whatever it believes of a growing table.
    return sql.query<ReusableDocument>(
      `SELECT twin.* FROM unnest($2::text[]) AS wanted (recipe), LATERAL (
         SELECT d.id, d.media_type, d.learned->'extracted' AS metadata,
                d.learned->'reusable' AS reusable
         FROM (SELECT * FROM documents
               WHERE learned->'reusable' IS NOT NULL
                 AND learned->'reusable'->>'recipe' = wanted.recipe OFFSET 0) d
         JOIN sources s ON s.id = d.source_id
         WHERE s.tenant_id = $1 AND NOT s.deleting AND d.status = 'ready'
           AND d.synced_at >= coalesce(s.reindex_since, '-infinity')
         LIMIT 1) twin`,
      [tenantId, recipes],
    );
  }

  scanContents(sql: Sql, sourceId: string) {
    return scan<StoredContent>(sql, sourceId, {
      columns: `coalesce(d.path, d.key) AS path, d.fingerprint, d.size, d.content_hash,
        ${AWAITS_OCR} AS awaits_ocr, d.status = 'ready' AND d.encrypted_retry IS NULL AS is_whole`,
      narrow: (where) => where.add('d.parent_id IS NULL AND d.content_hash IS NOT NULL'),
      pageSize: 5000,
    });
  }
}
