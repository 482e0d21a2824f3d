import { mapInSlices } from '../../base/map-in-slices.js';
import type { ChunkLocation } from '../../engine/chunking/chunk-span.js';
import { toTextHash } from '../../engine/chunking/embedding-input.js';
import { countTokens } from '../../engine/chunking/tokens.js';
import type { StoredChunk } from '../../infra/database/entities/document.entities.js';
import { toUrl, type DocumentRow } from './document-views.js';
import type { FullChunk } from './document.schemas.js';

export type ReadChunk = StoredChunk & { text: string; position: number };

export type UncountedChunk = Omit<FullChunk, 'tokens'>;

export function chunkView(document: DocumentRow, { text, headings }: ReadChunk) {
  const { id: documentId, title, metadata, access } = document;
  return { documentId, text, headings, title, url: toUrl(document), metadata, access };
}

/** All but the tokens, which `withTokens` adds. */
export function detailedChunkView(document: DocumentRow, chunk: ReadChunk): UncountedChunk {
  const view = chunkView(document, chunk);
  const { position, location = {}, quoted = false } = chunk;
  return {
    ...view,
    sourceId: document.sourceId,
    key: document.key,
    updatedAt: document.updatedAt?.toISOString() ?? null,
    position,
    location,
    citationUrl: toCitationUrl(view.url, location),
    textHash: toTextHash({ ...view, key: document.key, location }),
    quoted,
  };
}

/** Tokens are counted for a reader who asks, so that no sync pays for them. */
export function withTokens<Chunk extends { text: string }>(chunks: Chunk[]) {
  return mapInSlices(chunks, addTokens);
}

export function addTokens<Chunk extends { text: string }>(chunk: Chunk) {
  return { ...chunk, tokens: countTokens(chunk.text) };
}

function toCitationUrl(url: string | null, { pages, anchor }: ChunkLocation): string | null {
  // A fragment of the URL's own names the document, as it does in Gmail.
  if (!url || url.includes('#')) return url;
  if (pages) return `${url}#page=${pages[0]}`;
  return anchor ? `${url}#${encodeURI(anchor).replaceAll('#', '%23')}` : url;
}
