import { z } from 'zod';
import { fingerprintOf } from '../../base/fingerprint.js';
import type { FeedPosition } from '../../infra/database/entities/follower.entity.js';
import { ApiError } from '../../infra/http/api-error.js';
import {
  decodeCursor,
  encodeCursor,
  invalidCursor,
  textPosition,
} from '../../infra/http/paging.js';

export interface FeedBounds {
  /** Of the newest tombstone that was cleared. */
  clearedSeq: number;
  /** The newest sequence number of the cursor's epoch that is stored. Null for an unknown epoch. */
  epochEnd: number | null;
}

export interface FeedName {
  tenantId: string;
  knowledgeBase: string;
  unit: string;
}

const number = z.int().min(0);
const cursorSchema = z.tuple([z.string(), z.string(), number, number, number, textPosition]);

const feedTag = ({ tenantId, knowledgeBase }: FeedName) =>
  fingerprintOf(tenantId, knowledgeBase).slice(0, 8);

export function writeFeedCursor(feed: FeedName, { seq, began, head, epoch }: FeedPosition): string {
  return encodeCursor([feedTag(feed), feed.unit, seq, began, head, epoch]);
}

export function readFeedCursor(
  feed: FeedName,
  cursor: string | undefined,
): FeedPosition | undefined {
  const parts = decodeCursor(cursor, cursorSchema);
  if (!parts) return undefined;
  const [tag, unit, seq, began, head, epoch] = parts;
  if (tag !== feedTag(feed)) throw invalidCursor('The cursor belongs to another knowledge base');
  if (unit !== feed.unit) throw invalidCursor('The cursor belongs to another unit');
  return { seq, began, head, epoch };
}

function expired(cause: string): ApiError {
  const advice =
    'Read the feed again without a cursor, then delete from your store whatever the feed did not send.';
  return new ApiError(410, 'cursor_expired', `${cause} ${advice}`);
}

export function checkNotExpired(
  { seq, began, head }: FeedPosition,
  { clearedSeq, epochEnd }: FeedBounds,
): void {
  const known = Math.max(seq, began);
  if (epochEnd === null || Math.max(known, head) > epochEnd) {
    throw expired('The cursor is newer than the backup that was restored.');
  }
  if (known < clearedSeq)
    throw expired(
      'The cursor is too old: deletions that it has not seen are no longer in the feed.',
    );
}
