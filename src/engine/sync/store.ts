import type { ErrorInfo } from '../../base/errors.js';
import type { Item, Json } from '../../sdk/contract/connector.js';
import type { Absence, AbsenceReason, Baselines } from './deletion-guard.js';
import type { Outcome } from './outcome.js';

/** Where a source stands between batches. It commits with them. Times are in milliseconds. */
export interface SyncState {
  /** A load has begun, with no cursor to poll from, and has not ended. */
  loading?: boolean;
  checkpoint?: Json;
  cursor?: Json;
  /** When everything was last listed. */
  loadedAt?: number;
  /** The polls may have missed something, so everything must be listed again. */
  reloadDue?: boolean;
  /** A checksum of the keys that the last load listed and the filter left out. */
  excluded?: number;
  /** When the last snapshot was taken. */
  snapshotAt?: number;
  /** A snapshot was asked for and has not been taken yet. */
  snapshotDue?: boolean;
  /** The parts that the last snapshot could not list. */
  snapshotGaps?: string[];
  windowed?: boolean;
}

/** The little that comparing needs to know of a document. */
export interface StoredDocument {
  id: string;
  fingerprint: string;
  listingHash: string;
  path?: string | null;
  contentHash: string | null;
  mediaType: string | null;
  size: number | null;
  errorCode: ErrorInfo['code'] | null;
  screening: string | null;
  partId: string | null;
  /** One listing has given its key twice, with different contents. */
  repeated: boolean;
  /** Written by this run. */
  fresh: boolean;
  /** Not fetched since a reindex began. */
  stale: boolean;
  absenceReason: AbsenceReason | null;
}

/** The little that pruning needs to know of a document. */
export interface StoredKey {
  id: string;
  key: string;
  partId: string | null;
  /** Since when apps can read it, in milliseconds. Null for a document without content. */
  servedAt: number | null;
  /** An approval that was given after this run began still reads as `held`. */
  absence: Absence | null;
}

/** The little that tells whether one item's document can stand for another's. */
export interface StoredContent {
  id: string;
  path: string;
  fingerprint: string;
  size: number | null;
  contentHash: string;
  servedAt: StoredKey['servedAt'];
  awaitsOcr: boolean;
  /** It is ready, and so are the files inside it. */
  isWhole: boolean;
}

/** How many documents are inside an item's, at any depth. */
export interface ChildCount {
  id: string;
  total: number;
  served: number;
}

/** One source's documents, as one run sees them. */
export interface DocumentReader {
  readonly baselines: Baselines;
  lookUp(ids: string[]): Promise<StoredDocument[]>;
  /** Of items only. Children are present for as long as their parent is. */
  keys(prefix?: string): AsyncIterable<StoredKey[]>;
  /** Of the items that serve content. */
  contents(): AsyncIterable<StoredContent[]>;
  /** Leaves out the documents that have none. */
  countChildren(ids: string[]): Promise<ChildCount[]>;
}

/** Every write first checks the run's lease. */
export interface SyncStore extends DocumentReader {
  /** Items that an earlier run could not fetch. */
  failedItems(): AsyncIterable<Item[]>;

  /** Stores documents, their feed entries and the state in one transaction, and counts them. */
  commit(outcomes: Outcome[], state?: SyncState): Promise<void>;
  /** Whether a commit may have failed for what it held, and not for an outage or a lost lease. */
  isRefusal?(error: unknown): boolean;

  countAbsences(): Promise<Record<Absence['state'], number>>;
  absentKeys(): AsyncIterable<(StoredKey & { absence: Absence })[]>;
  /** Notes what a snapshot showed. */
  noteAbsences(missing: string[], returned: string[]): Promise<void>;
  hold(ids: string[]): Promise<void>;
  /** Deletes through the feed, and counts. `drift` of them went without a poll's notice. */
  delete(ids: string[], drift: number): Promise<void>;
  /** Nothing is absent, so the next loss begins after this moment. */
  advanceBaselines(hadSnapshot: boolean): Promise<void>;
}
