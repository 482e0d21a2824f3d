import {
  decodeCursor,
  textPosition,
  toPage,
  type PageOf,
  type PageQuery,
} from '../../infra/http/paging.js';
import { only, type Sql } from '../../infra/database/sql.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { documentCounts } from './document-views.js';
import type { KnowledgeBaseView } from './document.schemas.js';

/** A knowledge base exists as soon as a source names it, and its feed outlives its sources. */
export async function knowledgeBaseId(sql: Sql, tenantId: string, name: string): Promise<number> {
  await sql.query(
    'INSERT INTO knowledge_bases (tenant_id, name) VALUES ($1, $2) ON CONFLICT DO NOTHING',
    [tenantId, name],
  );
  const rows = await sql.query<{ id: number }>(
    'SELECT id FROM knowledge_bases WHERE tenant_id = $1 AND name = $2',
    [tenantId, name],
  );
  return only(rows).id;
}

type Row = Pick<Source, 'name' | 'readyCount' | 'failedCount' | 'skippedCount'> & {
  sources: number;
};

export async function listKnowledgeBases(
  sql: Sql,
  tenantId: string,
  { limit, cursor }: PageQuery,
): Promise<PageOf<KnowledgeBaseView>> {
  const rows = await sql.query<Row>(
    `SELECT k.name, count(s.id) AS sources, coalesce(sum(ready_count), 0) AS ready_count,
            coalesce(sum(failed_count), 0) AS failed_count,
            coalesce(sum(skipped_count), 0) AS skipped_count
     FROM knowledge_bases k LEFT JOIN sources s ON s.knowledge_base_id = k.id AND NOT s.deleting
     WHERE k.tenant_id = $1 AND k.name > $2
     GROUP BY k.name ORDER BY k.name LIMIT $3`,
    [tenantId, decodeCursor(cursor, textPosition) ?? '', limit + 1],
  );
  const view = (row: Row) => ({
    name: row.name,
    sources: row.sources,
    documents: documentCounts(row),
  });
  return toPage(rows, limit, ({ name }) => name, view);
}
