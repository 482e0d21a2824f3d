import { setImmediate } from 'node:timers/promises';
import type { ChunkSpan } from '../../engine/chunking/chunk-span.js';
import { chunkId } from '../../engine/sync/ids.js';
import type { StoredChunk } from '../../infra/database/entities/document.entities.js';
import type { FeedEntry } from './changes.repository.js';

/** Other work gets a turn after this many ids, which take a few milliseconds. */
const IDS_AT_ONCE = 2000;

export async function toStoredChunks(documentId: string, spans: ChunkSpan[]) {
  const chunks: StoredChunk[] = [];
  for (const { hash, ...span } of spans) {
    chunks.push({ id: chunkId(documentId, hash), ...span });
    if (chunks.length % IDS_AT_ONCE === 0) await setImmediate();
  }
  return chunks;
}

/** What the feed needs to know of a chunk. Its id stands for its text and headings. */
export type ChunkPlace = Pick<StoredChunk, 'id' | 'location' | 'quoted'>;

interface ChunkChange {
  before: ChunkPlace[];
  after: ChunkPlace[];
  /** The document's title, URL, metadata or access list is new. */
  redescribed?: boolean;
  redated?: boolean;
}

const toDetails = ({ location = {}, quoted }: ChunkPlace, position: number) =>
  JSON.stringify([
    position,
    quoted,
    location.pages,
    location.slide,
    location.sheet,
    location.anchor,
  ]);

/** Chunks that came, that stay but read differently, and that went. */
export function chunkEntries(
  documentId: string,
  { before, after, redescribed, redated }: ChunkChange,
): FeedEntry[] {
  const known = new Map(before.map((chunk, position) => [chunk.id, toDetails(chunk, position)]));
  const entries: FeedEntry[] = [];
  for (const [position, chunk] of after.entries()) {
    const { id } = chunk;
    const details = known.get(id);
    known.delete(id);
    if (redescribed || details === undefined) entries.push({ documentId, id, deleted: false });
    else if (redated || details !== toDetails(chunk, position))
      entries.push({ documentId, id, deleted: false, isDetail: true });
  }
  for (const id of known.keys()) entries.push({ documentId, id, deleted: true });
  return entries;
}
