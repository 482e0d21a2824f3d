import { notFound } from '../../infra/http/api-error.js';
import type { Sql } from '../../infra/database/sql.js';
import type { Source } from '../../infra/database/entities/source.entity.js';

export type NamedSource = Source & { knowledgeBase: string };

export const SOURCES = `SELECT s.*, k.name AS knowledge_base
  FROM sources s JOIN knowledge_bases k ON k.id = s.knowledge_base_id`;

/** Another tenant's source is not found. */
export async function findSource(sql: Sql, tenantId: string, id: string): Promise<NamedSource> {
  const [source] = await sql.query<NamedSource>(
    `${SOURCES} WHERE s.id = $1 AND s.tenant_id = $2 AND NOT s.deleting`,
    [id, tenantId],
  );
  if (!source) throw notFound('source');
  return source;
}

/** Until the transaction ends, no run of the source starts, commits or ends. */
export async function lockSource(sql: Sql, tenantId: string, id: string): Promise<NamedSource> {
  await sql.query('SELECT FROM sources WHERE id = $1 AND tenant_id = $2 FOR NO KEY UPDATE', [
    id,
    tenantId,
  ]);
  return findSource(sql, tenantId, id);
}
