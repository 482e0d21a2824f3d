import { snakeCase } from '../../infra/database/naming.js';
import type { Sql } from '../../infra/database/sql.js';
import type { ItemOutcome } from '../../engine/sync/outcome.js';
import type { DocumentStatus } from '../../engine/sync/item-errors.js';
import { revise, type DocumentRecord, type Revision } from '../../engine/sync/revise.js';
import type { Vault } from '../../infra/secrets/vault.js';
import { announce, announceDeleted, type FeedEntry } from './feed-writer.js';
import {
  chunkEntries,
  readChunkIds,
  storedChunks,
  writeTexts,
  type NewText,
} from './text-writer.js';

/** The source that is written to. The caller's transaction holds the lock on its row. */
export interface WriteTarget {
  id: string;
  knowledgeBaseId: number;
}

const COLUMNS = {
  key: 'text',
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
  screening: 'text',
  encryptedRetry: 'text',
  updatedAt: 'timestamptz',
} satisfies Record<Exclude<keyof DocumentRecord, 'id'> | 'encryptedRetry', string>;

const columnNames = Object.keys(COLUMNS).map(snakeCase);
const fieldTypes = Object.entries(COLUMNS).map(([field, type]) => `"${field}" ${type}`);
const UPSERT = `
  INSERT INTO documents (source_id, synced_at, id, ${columnNames.join(', ')})
  SELECT $1, now(), * FROM jsonb_to_recordset($2) AS d (id uuid, ${fieldTypes.join(', ')})
  ON CONFLICT (id) DO UPDATE
  SET synced_at = now(), ${columnNames.map((name) => `${name} = excluded.${name}`).join(', ')}`;

async function adjustCounts(
  sql: Sql,
  sourceId: string,
  came: DocumentStatus[],
  went: DocumentStatus[],
) {
  const count = (statuses: DocumentStatus[], wanted: DocumentStatus) =>
    statuses.filter((status) => status === wanted).length;
  const change = (status: DocumentStatus) => count(came, status) - count(went, status);
  await sql.query(
    `UPDATE sources SET ready_count = ready_count + $2, failed_count = failed_count + $3,
                        skipped_count = skipped_count + $4 WHERE id = $1`,
    [sourceId, change('ready'), change('failed'), change('skipped')],
  );
}

async function feedEntries(
  sql: Sql,
  revisions: Revision[],
  texts: NewText[],
): Promise<FeedEntry[]> {
  const known = revisions.filter(
    ({ previous, text, announced }) => previous && (text || announced),
  );
  const storedIds = await readChunkIds(
    sql,
    known.map(({ document }) => document.id),
  );
  const newIds = new Map(texts.map((text) => [text.documentId, text.chunks.map(({ id }) => id)]));
  return revisions.flatMap(({ document: { id }, announced, redescribed }) => {
    const before = storedIds.get(id) ?? [];
    const chunks = chunkEntries(id, { before, after: newIds.get(id) ?? before, redescribed });
    return announced ? [{ documentId: id, id, deleted: false }, ...chunks] : chunks;
  });
}

/** A retry is stored as it was last listed, or it would bring an old title or access list back. */
function retryOf(outcome: ItemOutcome, wasRetried: boolean, vault: Vault): string | null {
  const isDue =
    outcome.kind === 'error' ? outcome.retry : outcome.kind === 'described' && wasRetried;
  if (!isDue) return null;
  return vault.encrypt(outcome.id, { ...outcome.item, error: undefined });
}

export async function writeDocuments(
  sql: Sql,
  source: WriteTarget & { maxChars: number | null },
  outcomes: ItemOutcome[],
  vault: Vault,
): Promise<Revision[]> {
  if (outcomes.length === 0) return [];
  const stored = await sql.query<DocumentRecord & { encryptedRetry: string | null }>(
    `SELECT id, ${columnNames.join(', ')} FROM documents WHERE id = ANY($1)`,
    [outcomes.map(({ id }) => id)],
  );
  const storedById = new Map(stored.map((document) => [document.id, document]));
  const revised = outcomes.map((outcome) => {
    const previous = storedById.get(outcome.id);
    const revision = revise(previous, outcome);
    const encryptedRetry = retryOf(outcome, Boolean(previous?.encryptedRetry), vault);
    return { revision, row: { ...revision.document, encryptedRetry } };
  });
  const revisions = revised.map(({ revision }) => revision);
  const texts = revisions.flatMap(({ document: { id }, text }) =>
    text
      ? [{ documentId: id, markdown: text.markdown, chunks: storedChunks(id, text.chunks) }]
      : [],
  );
  const entries = await feedEntries(sql, revisions, texts);

  await sql.query(UPSERT, [source.id, JSON.stringify(revised.map(({ row }) => row))]);
  await writeTexts(sql, texts, source.maxChars);
  const came = revisions.map(({ document }) => document.status);
  await adjustCounts(
    sql,
    source.id,
    came,
    stored.map(({ status }) => status),
  );
  await announce(sql, source.knowledgeBaseId, entries);
  return revisions;
}

/** Returns the keys of those that existed. */
export async function deleteDocuments(
  sql: Sql,
  source: WriteTarget,
  ids: string[],
): Promise<string[]> {
  if (ids.length === 0) return [];
  const deleted = await sql.query<{ key: string; status: DocumentStatus }>(
    `WITH texts AS (DELETE FROM texts WHERE document_id = ANY($1)),
          absences AS (DELETE FROM absences WHERE document_id = ANY($1))
     DELETE FROM documents WHERE id = ANY($1) RETURNING key, status`,
    [ids],
  );
  await adjustCounts(
    sql,
    source.id,
    [],
    deleted.map(({ status }) => status),
  );
  await announceDeleted(sql, source.knowledgeBaseId, ids);
  return deleted.map(({ key }) => key);
}
