import { Injectable } from '@nestjs/common';
import type { FindNearest } from '../destinations/vector-search.js';
import { HitReader, type Rankings } from './hit-reader.js';
import type { KeywordQuery } from './keyword/keyword-search.js';
import type { ScopeReader } from './scope.js';
import { SearchIndexesRepository } from './search-indexes.repository.js';

const MAX_NEAREST = 1000;
const GROWTH = 8;

export interface SemanticQuery {
  findNearest: FindNearest;
  limit: number;
  /** Makes the search hybrid. */
  keywords?: KeywordQuery;
}

@Injectable()
export class SemanticSearch {
  constructor(
    private readonly indexes: SearchIndexesRepository,
    private readonly hits: HitReader,
  ) {}

  /**
   * The store narrows only by reader and source, and may lag, so it is asked for more until enough
   * are within the scope. The snapshot that finds enough also reads them. No connection is held
   * while the store is waited for.
   */
  async rank(
    scopes: ScopeReader,
    { findNearest, limit, keywords }: SemanticQuery,
  ): Promise<Rankings> {
    const { visible, filter } = await scopes.peek();
    const narrowing = { reader: visible.reader ?? undefined, sourceIds: filter.sourceId };
    for (let asked = limit * 2; ; asked = Math.min(asked * GROWTH, MAX_NEAREST)) {
      const nearest = await findNearest({ ...narrowing, limit: asked });
      const isLast = nearest.length < asked || asked >= MAX_NEAREST;
      const rankings = await scopes.within(async (sql, scope) => {
        const served = await this.indexes.keepServed(sql, scope, nearest);
        if (served.length < limit && !isLast) return undefined;
        return this.hits.read(sql, scope, keywords, served.slice(0, limit * 2));
      });
      if (rankings) return rankings;
    }
  }
}
