import type { ChunkSpan } from '../../engine/chunking/chunk-span.js';
import { chunkId } from '../../engine/sync/ids.js';
import type { StoredChunk } from '../../infra/database/entities/document.entities.js';
import type { FeedEntry } from './changes.repository.js';

export function toStoredChunks(documentId: string, spans: ChunkSpan[]): StoredChunk[] {
  return spans.map(({ hash, ...span }) => ({ id: chunkId(documentId, hash), ...span }));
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
