import type { Database, Session } from '../../../infra/database/database.js';
import type { FeedPosition } from '../../../infra/database/entities/follower.entity.js';
import type { ChunkFeed, FollowedChunk } from './chunk-feed.js';
import type { ClaimedFollower, FollowersRepository } from './followers.repository.js';

/** After this long a follower hands its place to the next one. */
const TURN_MS = 30_000;

export interface FollowedPage {
  /** No id is on a page twice. A later page may bring it again. */
  upserts: { id: string; chunk: FollowedChunk }[];
  deletions: string[];
  hasMore: boolean;
  /** Every chunk has been sent in this pass, so whatever is left of an earlier one has gone. */
  endsBackfill: boolean;
  position: FeedPosition;
}

/** One worker's time with a follower, which lasts for as long as it holds the lease. */
export class Turn {
  private readonly losing = new AbortController();
  readonly lost = this.losing.signal;

  constructor(
    readonly follower: ClaimedFollower,
    private readonly database: Database,
    private readonly followers: FollowersRepository,
    private readonly feed: ChunkFeed,
    private readonly leaseSeconds: number,
  ) {}

  /** From the stored cursor to the end of the feed or of the turn. It may be read ahead of commits. */
  async *pages(limit: number, signal: AbortSignal): AsyncIterable<FollowedPage> {
    const endsAt = performance.now() + TURN_MS;
    let { position } = this.follower;
    while (performance.now() < endsAt) {
      signal.throwIfAborted();
      const page = await this.read(position, limit);
      yield page;
      if (!page.hasMore) return;
      position = page.position;
    }
  }

  /** The page after the last one that was committed, however long the turn has lasted. */
  readNext(limit: number): Promise<FollowedPage> {
    return this.read(this.follower.position, limit);
  }

  /** Stores the cursor behind the page, together with `work`. Pages are committed in their order. */
  async commit(
    page: FollowedPage,
    work?: (transaction: Session) => Promise<unknown>,
  ): Promise<void> {
    await this.write(async (sql) => {
      await work?.(sql);
      await this.followers.advance(sql, this.follower.id, page.position, page.endsBackfill);
    });
    this.follower.position = page.position;
    if (page.endsBackfill) this.follower.backfilling = false;
  }

  /** Runs `work` in a transaction that has checked and renewed the lease. */
  write<T>(work: (transaction: Session) => Promise<T>): Promise<T> {
    return this.database.transaction(async (sql) => {
      const isHeld = await this.followers.renew(sql, this.follower, this.leaseSeconds);
      if (!isHeld) this.losing.abort(new Error('The follower was stopped or taken over.'));
      this.lost.throwIfAborted();
      return work(sql);
    });
  }

  private async read(position: FeedPosition | null, limit: number): Promise<FollowedPage> {
    const page = await this.feed.read(this.follower, position, limit);
    return { ...page, endsBackfill: this.follower.backfilling && !page.hasMore };
  }
}
