import { Injectable } from '@nestjs/common';
import { Conditions, only, type Sql } from '../../infra/database/sql.js';
import { isServed, type Scope } from './scope.js';

/** The kind of follower that a search index is. */
export const SEARCH_INDEX = 'search';

export interface SearchableBase {
  id: number;
  name: string;
  /** Null while search is off. */
  indexId: number | null;
  /** The index has not had every chunk yet. */
  backfilling: boolean | null;
}

export interface ScoredChunk {
  id: string;
  documentId: string;
  score: number;
}

/** Reads across the tables of several modules, and writes none. */
@Injectable()
export class SearchIndexesRepository {
  findBases(sql: Sql, tenantId: string, names: string[]): Promise<SearchableBase[]> {
    return sql.query(
      `SELECT k.id, k.name, f.id AS index_id, f.backfilling FROM knowledge_bases k
       LEFT JOIN followers f ON f.knowledge_base_id = k.id AND f.kind = $3
       WHERE k.tenant_id = $1 AND k.name = ANY($2)`,
      [tenantId, names, SEARCH_INDEX],
    );
  }

  /** Those of the chunks that are within the scope at this moment, in their order. */
  async keepServed(sql: Sql, scope: Scope, chunks: ScoredChunk[]): Promise<ScoredChunk[]> {
    const where = new Conditions();
    const ids = where.bind(chunks.map(({ id }) => id));
    const documentIds = where.bind(chunks.map(({ documentId }) => documentId));
    const rows = await sql.query<{ id: string }>(
      `SELECT c.id FROM unnest(${ids}::uuid[], ${documentIds}::uuid[]) AS c (id, document_id)
       WHERE ${isServed(where, scope)}`,
      where.values,
    );
    const served = new Set(rows.map(({ id }) => id));
    return chunks.filter(({ id }) => served.has(id));
  }

  async findDocumentId(sql: Sql, tenantId: string, chunkId: string): Promise<string | undefined> {
    const [chunk] = await sql.query<ScoredChunk>(
      `SELECT document_id FROM search_chunks WHERE id = $2 AND index_id = ANY(ARRAY(
         SELECT f.id FROM followers f JOIN knowledge_bases k ON k.id = f.knowledge_base_id
         WHERE k.tenant_id = $1))`,
      [tenantId, chunkId],
    );
    return chunk?.documentId;
  }

  async isAnySourceSyncing(sql: Sql): Promise<boolean> {
    const text = 'SELECT EXISTS (SELECT FROM sources WHERE lease_expires_at > now()) AS found';
    return only(await sql.query<{ found: boolean }>(text)).found;
  }
}
