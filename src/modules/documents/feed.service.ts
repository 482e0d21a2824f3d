import { Injectable } from '@nestjs/common';
import { requireKnowledgeBase, type Caller } from '../auth/caller.js';
import { Database } from '../../infra/database/database.js';
import { Notifications } from '../../infra/database/notifications.js';
import { only, type Sql } from '../../infra/database/sql.js';
import type { KnowledgeBase } from '../../infra/database/entities/document.entities.js';
import type { Changes, ChangesQuery } from './document.schemas.js';
import { checkNotExpired, readFeedCursor, writeFeedCursor, type FeedName } from './feed-cursor.js';
import { fillEntries } from './feed-page.js';
import { feedTopic, type FeedEntry } from './feed-writer.js';

/** A reader may start before the first source has named its knowledge base. */
const NOT_YET = { id: 0, lastSeq: 0, clearedSeq: 0 };

/** The current epoch, and how far the cursor's epoch reaches in this knowledge base. */
async function readEpochs(sql: Sql, base: typeof NOT_YET, cursorEpoch?: string) {
  const rows = await sql.query<{ epoch: string; epochEnd: number | null }>(
    `SELECT id AS epoch,
            (SELECT CASE WHEN ends IS NULL THEN $3 ELSE coalesce((ends ->> $2::text)::bigint, 0) END
             FROM feed_epochs WHERE id = $1) AS epoch_end
     FROM feed_epochs WHERE ends IS NULL`,
    [cursorEpoch, base.id, base.lastSeq],
  );
  return only(rows);
}

async function readPage(sql: Sql, feed: FeedName, query: ChangesQuery): Promise<Changes> {
  const [base = NOT_YET] = await sql.query<KnowledgeBase>(
    'SELECT * FROM knowledge_bases WHERE tenant_id = $1 AND name = $2',
    [feed.tenantId, feed.knowledgeBase],
  );
  const given = readFeedCursor(feed, query.cursor);
  const { epoch, epochEnd } = await readEpochs(sql, base, given?.epoch);
  if (given) checkNotExpired(given, { clearedSeq: base.clearedSeq, epochEnd });
  const position = { seq: 0, began: base.lastSeq, ...given, head: base.lastSeq, epoch };

  const entries = await sql.query<FeedEntry & { seq: number }>(
    `SELECT document_id, id, seq, deleted_at IS NOT NULL AS deleted FROM changes
     WHERE knowledge_base_id = $1 AND is_chunk = $2 AND seq > $3 AND (deleted_at IS NULL OR seq > $4)
     ORDER BY seq LIMIT $5`,
    [base.id, feed.unit === 'chunk', position.seq, position.began, query.limit + 1],
  );
  const data =
    entries.length > 0 ? await fillEntries(sql, entries.slice(0, query.limit), query) : [];
  const last = data.length < entries.length ? entries[data.length - 1] : undefined;
  const nextCursor = writeFeedCursor(feed, { ...position, seq: last?.seq ?? base.lastSeq });
  return { data, nextCursor, hasMore: last !== undefined };
}

@Injectable()
export class FeedService {
  constructor(
    private readonly database: Database,
    private readonly notifications: Notifications,
  ) {}

  /** Holds no database connection while it waits. */
  read(caller: Caller, query: ChangesQuery, signal?: AbortSignal): Promise<Changes> {
    const { knowledgeBase, unit } = query;
    requireKnowledgeBase(caller, knowledgeBase);
    const feed = { tenantId: caller.tenantId, knowledgeBase, unit };
    return this.notifications.waitFor(
      feedTopic(caller.tenantId, knowledgeBase),
      { seconds: query.wait, signal },
      () => this.database.snapshot((sql) => readPage(sql, feed, query)),
      ({ data }) => data.length > 0,
    );
  }
}
