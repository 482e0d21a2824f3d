import { Injectable } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import type { VectorHit, VectorQuery } from '../../sdk/contract/destination.js';
import { DestinationConnections } from './destination-connections.js';
import { DestinationsRepository } from './destinations.repository.js';
import { GenerationsRepository } from './generations.repository.js';

/** After this long, an answer by keyword is better than a late one. */
const SEARCH_SECONDS = 5;

/** Best first. Throws a `ConnectorError` where the store or the embedder is down. */
export type FindNearest = (filter: Omit<VectorQuery, 'embedding'>) => Promise<VectorHit[]>;

export interface VectorIndex {
  /** It has had every chunk. */
  isFilled: boolean;
  /** The question is embedded once, however often the store is asked. */
  prepare: (query: string, signal?: AbortSignal) => FindNearest;
}

/** Searches a knowledge base through its destination. The store may lag, so hits must be checked. */
@Injectable()
export class VectorSearch {
  constructor(
    private readonly database: Database,
    private readonly destinations: DestinationsRepository,
    private readonly generations: GenerationsRepository,
    private readonly connections: DestinationConnections,
  ) {}

  /** Undefined where no destination of the knowledge base has a table yet. */
  async findIndex(tenantId: string, knowledgeBase: string): Promise<VectorIndex | undefined> {
    const best = await this.findBest(tenantId, knowledgeBase);
    if (!best) return undefined;
    const { mark, dimensions, ready } = best.generation;
    const prepare: VectorIndex['prepare'] = (query, signal) => {
      const setup = this.connections.toSetup(best.destination, best.generation);
      const timeLimit = { seconds: SEARCH_SECONDS, signal };
      let embedding: Float32Array | undefined;
      return (filter) =>
        this.connections.useBriefly(setup, timeLimit, async ({ store, embedder }) => {
          embedding ??= (await embedder.embed([query], dimensions))[0];
          return embedding ? store.search(mark, { ...filter, embedding }) : [];
        });
    };
    return { isFilled: ready, prepare };
  }

  /** The oldest that has a table, and of those one that is in step. */
  private findBest(tenantId: string, knowledgeBase: string) {
    return this.database.withSession(async (sql) => {
      const destinations = await this.destinations.list(sql, tenantId, { knowledgeBase });
      if (destinations.length === 0) return undefined;
      const generations = await this.generations.list(
        sql,
        destinations.map(({ id }) => id),
      );
      const filled = destinations.flatMap((destination) =>
        generations
          .filter(
            (it) => it.destinationId === destination.id && it.role === 'live' && it.dimensions,
          )
          .map((generation) => ({ destination, generation })),
      );
      const inStep = filled.find(
        ({ destination, generation }) =>
          generation.ready &&
          !destination.paused &&
          !generation.storeError &&
          !generation.embedderError,
      );
      return inStep ?? filled[0];
    });
  }
}
