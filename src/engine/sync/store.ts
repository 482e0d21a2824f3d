import type { Item, Json } from '../../sdk/contract/connector.js';
import type { ErrorInfo } from '../../base/errors.js';
import type { Outcome } from './outcome.js';

/** Where a source stands between batches. It commits with them. */
export interface SyncState {
  /** A load has begun and not ended. */
  loading?: boolean;
  checkpoint?: Json;
  cursor?: Json;
  /** A snapshot was asked for and has not been taken yet. */
  snapshotDue?: boolean;
  /** When the last complete snapshot was taken, in milliseconds. */
  snapshotAt?: number;
  windowed?: boolean;
}

/** The little that comparing needs to know of a document. */
export interface StoredDocument {
  id: string;
  fingerprint: string;
  listingHash: string;
  contentHash: string | null;
  errorCode: ErrorInfo['code'] | null;
  screening: string | null;
  /** Written by this run. */
  fresh: boolean;
  /** Not fetched since a reindex began. */
  stale: boolean;
  absent: boolean;
}

/** `removed` was reported by the remote; `missing` is inferred from a snapshot. */
export type AbsenceReason = 'removed' | 'missing';
export const ANY_REASON: AbsenceReason[] = ['removed', 'missing'];

export interface StoredKey {
  id: string;
  key: string;
  absence: AbsenceReason | null;
}

/** One source's documents, as one run sees them. */
export interface DocumentReader {
  lookUp(ids: string[]): Promise<StoredDocument[]>;
  keys(prefix?: string): AsyncIterable<StoredKey[]>;
  documentCount(): Promise<number>;
}

/** Every write first checks the run's lease. */
export interface SyncStore extends DocumentReader {
  /** Items that an earlier run could not fetch. */
  failedItems(): AsyncIterable<Item[]>;

  /** Stores documents, their feed entries and the state in one transaction, and counts them. */
  commit(outcomes: Outcome[], state?: SyncState): Promise<void>;

  /** Notes what a complete snapshot showed. */
  noteAbsences(missing: string[], returned: string[]): Promise<void>;
  /** Approves absent documents whose very bytes are present under another key. */
  approveReplaced(): Promise<void>;
  countUnapproved(reasons: AbsenceReason[]): Promise<number>;
  approve(reasons: AbsenceReason[]): Promise<void>;
  /** Deletes the approved absent documents, through the feed, and counts them. */
  deleteApproved(reasons: AbsenceReason[]): Promise<void>;
}
