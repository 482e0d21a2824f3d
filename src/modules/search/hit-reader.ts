import { Injectable } from '@nestjs/common';
import type { Sql } from '../../infra/database/sql.js';
import type { UncountedChunk } from '../documents/chunk-views.js';
import { FullChunks } from '../documents/full-chunks.js';
import { KeywordSearch, type KeywordQuery } from './keyword/keyword-search.js';
import { countChunkTerms } from './keyword/terms.js';
import type { Scope } from './scope.js';
import type { ScoredChunk } from './search-indexes.repository.js';

/** How many chunks are read, at most, to fill one page. */
const MAX_READ = 500;

/** A chunk that may become a hit. Tokens are counted only for those that do. */
export interface Match {
  id: string;
  score: number;
  chunk: UncountedChunk;
}

export interface Rankings {
  byWords: Match[];
  byMeaning: Match[];
}

/** Turns ranks into matches, from the stored documents and within the snapshot that checked them. */
@Injectable()
export class HitReader {
  constructor(
    private readonly keywords: KeywordSearch,
    private readonly chunks: FullChunks,
  ) {}

  /** Ranks by `query`, and reads those chunks together with `nearest`, which is within the scope. */
  async read(
    sql: Sql,
    scope: Scope,
    query: KeywordQuery | undefined,
    nearest: ScoredChunk[] = [],
  ): Promise<Rankings> {
    if (!query) return this.readChunks(sql, [], nearest);
    // An index that lags may know a chunk by a title that its document no longer has.
    const hasTerm = ({ chunk }: Match) =>
      [...countChunkTerms(chunk).keys()].some((term) => query.terms.has(term));
    for (let limit = query.limit; ; limit *= 4) {
      const ranked = await this.keywords.rank(sql, scope, { ...query, limit });
      const { byWords, byMeaning } = await this.readChunks(sql, ranked, nearest);
      const current = byWords.filter(hasTerm);
      const isLast = ranked.length < limit || limit >= MAX_READ;
      if (current.length >= query.limit || isLast) {
        return { byWords: current.slice(0, query.limit), byMeaning };
      }
    }
  }

  private async readChunks(sql: Sql, byWords: ScoredChunk[], byMeaning: ScoredChunk[]) {
    const wanted = new Map([...byWords, ...byMeaning].map((ranked) => [ranked.id, ranked]));
    if (wanted.size === 0) return { byWords: [], byMeaning: [] };
    const chunks = await this.chunks.read(sql, [...wanted.values()]);
    const toMatch = ({ id, score }: ScoredChunk) => {
      const chunk = chunks.get(id);
      return chunk ? { id, score, chunk } : [];
    };
    return { byWords: byWords.flatMap(toMatch), byMeaning: byMeaning.flatMap(toMatch) };
  }
}
