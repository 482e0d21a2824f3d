import { chunkText } from '../../engine/chunking/chunk-span.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import type { Document, StoredChunk } from '../../infra/database/entities/document.entities.js';
import type { ChunkView, DocumentView } from './document.schemas.js';

export const EFFECTIVE_ACCESS = 'coalesce(d.access, s.access)';

export const DOCUMENT_COLUMNS = `d.id, d.source_id, k.name AS knowledge_base, d.key, d.title, d.url,
  d.media_type, d.size, d.fingerprint, d.content_hash, d.metadata, ${EFFECTIVE_ACCESS} AS access,
  d.status, d.error, d.updated_at, d.synced_at`;

export const DOCUMENT_TABLES = `documents d JOIN sources s ON s.id = d.source_id
  JOIN knowledge_bases k ON k.id = s.knowledge_base_id`;

/** A column: what the document's text adds to a page, found without loading it. */
export const TEXT_BYTES =
  'coalesce((SELECT octet_length(markdown) FROM texts WHERE document_id = d.id), 0)';

export type DocumentRow = Omit<DocumentView, 'updatedAt' | 'syncedAt' | 'text'> &
  Pick<Document, 'updatedAt' | 'syncedAt'>;

/** What a stored document and a previewed one both show. */
export function contentView(
  row: Omit<DocumentRow, 'id' | 'sourceId' | 'knowledgeBase' | 'syncedAt'>,
) {
  const { key, title, url, mediaType, size, fingerprint, contentHash } = row;
  const { metadata, access, status, error } = row;
  return {
    key,
    title,
    url,
    mediaType,
    size,
    fingerprint,
    contentHash,
    metadata,
    access,
    status,
    error,
    updatedAt: row.updatedAt?.toISOString() ?? null,
  };
}

export function documentView(row: DocumentRow, text?: string | null): DocumentView {
  const { id, sourceId, knowledgeBase, syncedAt } = row;
  return {
    id,
    sourceId,
    knowledgeBase,
    ...contentView(row),
    syncedAt: syncedAt.toISOString(),
    text,
  };
}

export function chunkView(document: DocumentRow, markdown: Buffer, chunk: StoredChunk): ChunkView {
  const { id: documentId, title, url, metadata, access } = document;
  const text = chunkText(markdown, chunk);
  return { documentId, text, headings: chunk.headings, title, url, metadata, access };
}

export function documentCounts(
  counts: Pick<Source, 'readyCount' | 'failedCount' | 'skippedCount'>,
) {
  const { readyCount: ready, failedCount: failed, skippedCount: skipped } = counts;
  return { total: ready + failed + skipped, ready, failed, skipped };
}
