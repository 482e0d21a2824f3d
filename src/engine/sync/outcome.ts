import type { ChunkSpan } from '../chunking/chunk-span.js';
import type { Description, Item, JsonObject } from '../../sdk/contract/connector.js';
import type { ErrorInfo } from '../../base/errors.js';

/** Where the bytes as downloaded are: in the blob store, or in the text, which equals them. */
export type Original = 'blob' | 'text' | null;

export interface ExtractedContent {
  hash: string;
  size: number;
  mediaType: string;
  original: Original;
  markdown: Buffer;
  markdownHash: string;
  metadata: JsonObject;
  chunks: ChunkSpan[];
}

/** What became of a listed item, ready to be committed. */
export type ItemOutcome = { id: string; item: Item } & (
  | { kind: 'extracted'; fetched: Description; content: ExtractedContent }
  | { kind: 'same_bytes'; fetched: Description }
  | { kind: 'described' }
  | { kind: 'error'; error: ErrorInfo; screening: string; retry: boolean }
);

/** A document that the remote reported as gone, or listed again after that. */
export type PresenceOutcome = { kind: 'removed' | 'returned'; id: string };

export type Outcome = ItemOutcome | PresenceOutcome;
