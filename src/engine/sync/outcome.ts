import type { ChunkSpan } from '../chunking/chunk-span.js';
import type { Layout } from '../chunking/layout.js';
import type { Description, Item, JsonObject } from '../../sdk/contract/connector.js';
import type { ErrorInfo } from '../../base/errors.js';
import type { Warning } from '../extraction/extraction.js';
import type { Volume } from '../extraction/members/member.js';
import type { AbsenceReason } from './deletion-guard.js';
import type { Reusable } from './recipe.js';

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
  title?: string;
  chunks: ChunkSpan[];
  layout?: Layout;
  volume?: Volume;
  warnings?: Warning[];
  /** The pages that wait for OCR, from 1. */
  pendingPages?: number[];
  /** The settings that it was read by. */
  terms: string | null;
  /** Set where a file with the same bytes may take this text. */
  reusable?: Reusable;
}

/** What a listing told of an item beyond the item itself. */
export interface Sighting {
  partId?: string;
  /** The listing had given this key before. */
  repeated: boolean;
  /** Polls should have brought this change. */
  drift: boolean;
}

/** What became of a listed item, ready to be committed. */
export type ItemOutcome = { id: string; item: Item; sighting?: Sighting; parentId?: string } & (
  | { kind: 'extracted'; fetched: Description; content: ExtractedContent }
  | { kind: 'same_bytes'; fetched: Description }
  | { kind: 'described' }
  | { kind: 'error'; error: ErrorInfo; screening: string; retry: boolean; withdraw: boolean }
);

/** A document that has gone, is listed again after that, or is listed in another part. */
export type PresenceOutcome =
  | { kind: 'removed'; id: string; reason: AbsenceReason }
  | { kind: 'returned'; id: string }
  | { kind: 'moved'; id: string; partId: string };

export type ExtractedOutcome = ItemOutcome & { kind: 'extracted' };

/** These are all the children that a document has. Any other has gone. */
export interface UnpackedOutcome {
  kind: 'unpacked';
  id: string;
  childIds: string[];
  /** The settings that they were read by. Null while one of them must be tried again. */
  terms: string | null;
}

export type Outcome = ItemOutcome | PresenceOutcome | UnpackedOutcome;
