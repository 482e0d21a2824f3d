import { ContentError } from '../../../base/errors.js';
import { inBatches } from '../../../base/in-batches.js';
import type { ChunkSpan } from '../../chunking/chunk-span.js';

/** A document's chunks are stored as one JSON value, which PostgreSQL refuses at 256 MB. */
const MAX_MB = 128;
const CHUNKS_AT_ONCE = 100;

/** Each chunk repeats its headings, so the list can be far larger than the text. */
export function checkChunks(chunks: ChunkSpan[]): void {
  let bytes = 0;
  for (const batch of inBatches(chunks, CHUNKS_AT_ONCE)) {
    bytes += Buffer.byteLength(JSON.stringify(batch));
    if (bytes <= MAX_MB * 2 ** 20) continue;
    throw new ContentError(
      'too_large',
      `The text makes ${chunks.length} chunks, which take more than ${MAX_MB} MB with their ` +
        'headings. Split it, or raise "Longest chunk" (chunking.maxChars) and reindex.',
    );
  }
}
