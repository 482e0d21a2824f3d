import type { ChunkSpan } from '../../engine/chunking/chunk-span.js';
import type { Sql } from '../../infra/database/sql.js';
import { chunkId } from '../../engine/sync/ids.js';
import type { StoredChunk } from '../../infra/database/entities/document.entities.js';
import type { FeedEntry } from './feed-writer.js';

export function storedChunks(documentId: string, spans: ChunkSpan[]): StoredChunk[] {
  return spans.map(({ hash, ...span }) => ({ id: chunkId(documentId, hash), ...span }));
}

export interface NewText {
  documentId: string;
  markdown: Buffer;
  chunks: StoredChunk[];
}

/** All texts travel as one binary value, which needs no escaping on either side. */
export async function writeTexts(sql: Sql, texts: NewText[], maxChars: number | null) {
  const [first] = texts;
  if (!first) return;
  let end = 0;
  const rows = texts.map(({ documentId, markdown, chunks }) => {
    end += markdown.length;
    return { id: documentId, start: end - markdown.length, length: markdown.length, chunks };
  });
  const bytes = texts.length === 1 ? first.markdown : Buffer.concat(texts.map((t) => t.markdown));
  await sql.query(
    `INSERT INTO texts (document_id, markdown, max_chars, chunks)
     SELECT id, convert_from(substring($1::bytea FROM start + 1 FOR length), 'UTF8'), $3, chunks
     FROM jsonb_to_recordset($2) AS t (id uuid, start int, length int, chunks jsonb)
     ON CONFLICT (document_id) DO UPDATE
     SET markdown = excluded.markdown, max_chars = excluded.max_chars, chunks = excluded.chunks`,
    [bytes, JSON.stringify(rows), maxChars],
  );
}

/** The ids of the stored chunks, by document. */
export async function readChunkIds(
  sql: Sql,
  documentIds: string[],
): Promise<Map<string, string[]>> {
  if (documentIds.length === 0) return new Map();
  const rows = await sql.query<{ documentId: string; ids: string[] }>(
    `SELECT document_id, jsonb_path_query_array(chunks, '$[*].id') AS ids
     FROM texts WHERE document_id = ANY($1)`,
    [documentIds],
  );
  return new Map(rows.map(({ documentId, ids }) => [documentId, ids]));
}

/** Chunks that went and chunks that came. A new description changes those that stay too. */
export function chunkEntries(
  documentId: string,
  { before, after, redescribed }: { before: string[]; after: string[]; redescribed: boolean },
): FeedEntry[] {
  const [had, has] = [new Set(before), new Set(after)];
  const came = after.filter((id) => redescribed || !had.has(id));
  const went = before.filter((id) => !has.has(id));
  return [
    ...came.map((id) => ({ documentId, id, deleted: false })),
    ...went.map((id) => ({ documentId, id, deleted: true })),
  ];
}
