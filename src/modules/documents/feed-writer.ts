import { notify } from '../../infra/database/notifications.js';
import { only, type Sql } from '../../infra/database/sql.js';
import { publishChanges } from '../webhooks/outbox.js';

export interface FeedEntry {
  documentId: string;
  /** The document's own id, or a chunk's. */
  id: string;
  deleted: boolean;
}

export const feedTopic = (tenantId: string, knowledgeBase: string): string =>
  `feed/${tenantId}/${knowledgeBase}`;

/**
 * Gives the entries that `select` yields the next sequence numbers. The knowledge base's row stays
 * locked until the commit, so numbers become visible in order and a reader can skip none.
 */
async function append(sql: Sql, knowledgeBaseId: number, select: string, values: unknown[]) {
  const { tenantId, name, lastSeq, hasWebhooks } = only(
    await sql.query<{ tenantId: string; name: string; lastSeq: number; hasWebhooks: boolean }>(
      `SELECT tenant_id, name, last_seq,
              EXISTS (SELECT FROM webhooks WHERE tenant_id = k.tenant_id) AS has_webhooks
       FROM knowledge_bases k WHERE id = $1 FOR NO KEY UPDATE`,
      [knowledgeBaseId],
    ),
  );
  const [base, last] = [`$${values.length + 1}`, `$${values.length + 2}`];
  const moved = await sql.query<{ lastSeq: number }>(
    `WITH written AS (
       INSERT INTO changes (document_id, id, knowledge_base_id, is_chunk, seq, deleted_at)
       SELECT document_id, id, ${base}, id <> document_id, ${last}::bigint + row_number() OVER (),
              CASE WHEN deleted THEN now() END
       FROM (${select}) AS entries (document_id, id, deleted)
       ON CONFLICT (document_id, id, knowledge_base_id)
       DO UPDATE SET seq = excluded.seq, deleted_at = excluded.deleted_at
       RETURNING 1)
     UPDATE knowledge_bases SET last_seq = last_seq + (SELECT count(*) FROM written)
     WHERE id = ${base} RETURNING last_seq`,
    [...values, knowledgeBaseId, lastSeq],
  );
  await notify(sql, feedTopic(tenantId, name));
  if (hasWebhooks && only(moved).lastSeq > lastSeq) await publishChanges(sql, knowledgeBaseId);
}

export async function announce(sql: Sql, knowledgeBaseId: number, entries: FeedEntry[]) {
  if (entries.length === 0) return;
  await append(sql, knowledgeBaseId, 'SELECT * FROM unnest($1::uuid[], $2::uuid[], $3::bool[])', [
    entries.map(({ documentId }) => documentId),
    entries.map(({ id }) => id),
    entries.map(({ deleted }) => deleted),
  ]);
}

/** Announces that these documents and their chunks are gone. */
export async function announceDeleted(sql: Sql, knowledgeBaseId: number, documentIds: string[]) {
  const select = `SELECT document_id, id, true FROM changes
                  WHERE document_id = ANY($1) AND deleted_at IS NULL`;
  await append(sql, knowledgeBaseId, select, [documentIds]);
}

const ENTRIES_OF_SOURCE = `FROM changes c JOIN documents d ON d.id = c.document_id
  WHERE d.source_id = $1 AND c.knowledge_base_id = $2 AND c.deleted_at IS NULL`;

/** Announces all that the source's fixed access list applies to. */
export async function announceFixedAccess(sql: Sql, knowledgeBaseId: number, sourceId: string) {
  const select = `SELECT c.document_id, c.id, false ${ENTRIES_OF_SOURCE} AND d.access IS NULL`;
  await append(sql, knowledgeBaseId, select, [sourceId, knowledgeBaseId]);
}

export async function announceMove(sql: Sql, sourceId: string, from: number, to: number) {
  // Two moves in opposite directions must lock in one order.
  await sql.query('SELECT FROM knowledge_bases WHERE id = ANY($1) ORDER BY id FOR NO KEY UPDATE', [
    [from, to],
  ]);
  await append(sql, to, `SELECT c.document_id, c.id, false ${ENTRIES_OF_SOURCE}`, [sourceId, from]);
  await append(sql, from, `SELECT c.document_id, c.id, true ${ENTRIES_OF_SOURCE}`, [
    sourceId,
    from,
  ]);
}
