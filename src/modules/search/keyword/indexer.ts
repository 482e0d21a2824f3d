import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { mapInSlices } from '../../../base/map-in-slices.js';
import { Database } from '../../../infra/database/database.js';
import type { Sql } from '../../../infra/database/sql.js';
import { Followers } from '../../documents/following/followers.js';
import type { FollowedPage, Turn } from '../../documents/following/turn.js';
import { SEARCH_INDEX, SearchIndexesRepository } from '../search-indexes.repository.js';
import { toCode } from './codes.js';
import { digestChunk, toIndexEntry, type IndexEntry } from './index-entry.js';
import { TOTAL_CHUNKS, TOTAL_LENGTH } from './markers.js';
import { SearchChunksRepository, type RemovedEntry } from './search-chunks.repository.js';
import { SearchTermsRepository } from './search-terms.repository.js';

/** The counts of common words are written once a page, so a large page is cheaper. */
const PAGE_SIZE = 2000;
/** While a sync runs, the index rests this many times as long as it works. */
const REST_PER_WORK = 4;
const REST_STEP_MS = 250;

function countChanges(indexId: number, added: IndexEntry[], removed: RemovedEntry[]) {
  const changes = new Map([[toCode(indexId, TOTAL_CHUNKS), added.length - removed.length]]);
  const change = (code: string, by: number) => changes.set(code, (changes.get(code) ?? 0) + by);
  const count = ({ codes, length }: RemovedEntry, sign: number) => {
    for (const code of codes) change(code, sign);
    change(toCode(indexId, TOTAL_LENGTH), sign * length);
  };
  for (const entry of added) count(entry, 1);
  for (const entry of removed) count(entry, -1);
  return changes;
}

/** Keeps each search index in step with its feed. Rows, counts and cursor commit together. */
@Injectable()
export class Indexer implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly followers: Followers,
    private readonly indexes: SearchIndexesRepository,
    private readonly chunks: SearchChunksRepository,
    private readonly terms: SearchTermsRepository,
  ) {}

  onModuleInit(): void {
    this.followers.register({
      name: SEARCH_INDEX,
      concurrency: 2,
      follow: (turn, signal) => this.follow(turn, signal),
    });
  }

  /** The words of a page are split while PostgreSQL writes the page before it. */
  private async follow(turn: Turn, signal: AbortSignal): Promise<void> {
    let writing = Promise.resolve();
    let unwritten = new Set<string>();
    let began = performance.now();
    try {
      for await (const page of turn.pages(PAGE_SIZE, signal)) {
        const entries = await this.toEntries(turn.follower.id, page, unwritten);
        await writing;
        writing = this.write(turn, page, entries);
        // Its failure is thrown where it is next awaited.
        writing.catch(() => undefined);
        unwritten = new Set([...page.deletions, ...entries.map(({ id }) => id)]);
        if (page.hasMore) await this.yieldToSyncs(performance.now() - began, signal);
        began = performance.now();
      }
    } finally {
      await writing;
    }
  }

  private async write(turn: Turn, page: FollowedPage, entries: IndexEntry[]): Promise<void> {
    const { id: indexId, pass } = turn.follower;
    if (page.endsBackfill && pass > 1) await this.deleteMissed(turn);
    await turn.commit(page, async (sql) => {
      const outdatedIds = [...page.deletions, ...entries.map(({ id }) => id)];
      const removed = await this.chunks.delete(sql, indexId, outdatedIds);
      await this.chunks.insert(sql, indexId, entries);
      await this.count(sql, indexId, entries, removed);
      if (!page.hasMore && entries.length > 0) await this.chunks.mergeNewRows(sql);
    });
  }

  /** Of the chunks that the index does not hold as they are. */
  private async toEntries(indexId: number, { upserts }: FollowedPage, unwritten: Set<string>) {
    const ids = upserts.map(({ id }) => id).filter((id) => !unwritten.has(id));
    const digests = await this.chunks.findDigests(this.database, indexId, ids);
    const entries = await mapInSlices(upserts, ({ id, chunk }) => {
      const isHeld = digests.has(id) && digests.get(id) === digestChunk(chunk);
      return isHeld ? [] : toIndexEntry(indexId, id, chunk);
    });
    return entries.flat();
  }

  private async deleteMissed(turn: Turn): Promise<void> {
    const { id, knowledgeBaseId } = turn.follower;
    for (let count = PAGE_SIZE; count === PAGE_SIZE;) {
      count = await turn.write(async (sql) => {
        const removed = await this.chunks.deleteMissed(sql, id, knowledgeBaseId, PAGE_SIZE);
        await this.count(sql, id, [], removed);
        return removed.length;
      });
    }
  }

  private count(sql: Sql, indexId: number, added: IndexEntry[], removed: RemovedEntry[]) {
    return this.terms.add(sql, indexId, countChanges(indexId, added, removed));
  }

  private async yieldToSyncs(workedMs: number, signal: AbortSignal): Promise<void> {
    for (let left = workedMs * REST_PER_WORK; left > 0; left -= REST_STEP_MS) {
      if (!(await this.indexes.isAnySourceSyncing(this.database))) return;
      await sleep(Math.min(left, REST_STEP_MS), undefined, { signal });
    }
  }
}
