import type { Document } from '../../infra/database/entities/document.entities.js';
import type { DocumentCounts } from '../../infra/database/entities/source.entity.js';
import type { DocumentView } from './document.schemas.js';
import { fillUrlTemplate } from './url-template.js';

export type DocumentRow = Omit<DocumentView, 'updatedAt' | 'syncedAt' | 'text'> &
  Pick<Document, 'path' | 'updatedAt' | 'syncedAt'> & { urlTemplate?: string | null };

/** With the size of its text, where that is asked for. */
export type SizedDocument = DocumentRow & { bytes: number };

export function toUrl(
  row: Pick<DocumentRow, 'url' | 'urlTemplate' | 'key' | 'path'>,
): string | null {
  const { url, urlTemplate, key, path } = row;
  return urlTemplate ? fillUrlTemplate(urlTemplate, { key, path: path ?? key }) : url;
}

/** What a stored document and a previewed one both show. */
export function contentView(
  row: Omit<
    DocumentRow,
    'id' | 'parentId' | 'sourceId' | 'knowledgeBase' | 'hasOriginal' | 'syncedAt'
  >,
) {
  const { key, title, mediaType, size, fingerprint, contentHash } = row;
  const { metadata, access, status, error, warnings } = row;
  return {
    key,
    title,
    url: toUrl(row),
    mediaType,
    size,
    fingerprint,
    contentHash,
    metadata,
    access,
    status,
    error,
    warnings,
    updatedAt: row.updatedAt?.toISOString() ?? null,
  };
}

export function documentView(row: DocumentRow, text?: string | null): DocumentView {
  const { id, parentId, sourceId, knowledgeBase, hasOriginal, syncedAt } = row;
  return {
    id,
    parentId,
    sourceId,
    knowledgeBase,
    ...contentView(row),
    hasOriginal,
    syncedAt: syncedAt.toISOString(),
    text,
  };
}

export function documentCounts(counts: DocumentCounts) {
  const { readyCount: ready, failedCount: failed, skippedCount: skipped } = counts;
  return { total: ready + failed + skipped, ready, failed, skipped };
}
