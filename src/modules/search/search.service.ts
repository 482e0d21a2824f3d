import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { ConnectorError } from '../../base/errors.js';
import { mapInSlices } from '../../base/map-in-slices.js';
import { Database } from '../../infra/database/database.js';
import type { Sql } from '../../infra/database/sql.js';
import { ApiError } from '../../infra/http/api-error.js';
import { requireKnowledgeBase, type Caller } from '../auth/caller.js';
import { VectorSearch } from '../destinations/vector-search.js';
import { Readers } from '../documents/access/readers.js';
import { addTokens } from '../documents/chunk-views.js';
import { fuse, toDifferent } from './fusion.js';
import { HitReader, type Rankings } from './hit-reader.js';
import { countQueryTerms, findTerms } from './keyword/terms.js';
import type { ScopeReader } from './scope.js';
import { SearchIndexesRepository, type SearchableBase } from './search-indexes.repository.js';
import type { Hits, Mode, SearchRequest } from './search.schemas.js';
import { SemanticSearch } from './semantic-search.js';

/** The rest of the pool stays free for other work. */
const SEARCHES_AT_ONCE = 4;
/** A chunk that both rankings put a little below the page may still belong on it. */
const LEAST_FUSED = 30;

const INDEX_BUILDING = {
  code: 'index_building',
  message: 'The keyword index is still being built, so hits may be missing.',
};

const VECTORS_BUILDING = {
  code: 'index_building',
  message: 'The destination is still being filled, so hits may be missing.',
};

export function defaultKnowledgeBase({ knowledgeBases }: Caller): string {
  return (knowledgeBases?.length === 1 && knowledgeBases[0]) || 'default';
}

function searchOff(name: string, lacking: 'index' | 'destination'): ApiError {
  const route = `PATCH /v1/knowledge-bases/${encodeURIComponent(name)}`;
  const advice =
    lacking === 'index'
      ? `no keyword index. An admin can turn search on in the console, or with ${route} and {"search": true}.`
      : 'no filled destination, which semantic and hybrid search need. Add one, or search by keyword.';
  return new ApiError(409, 'search_off', `The knowledge base "${name}" has ${advice}`);
}

function unknownBase(name: string): ApiError {
  const detail = `There is no knowledge base "${name}". Check the name, or add a source to it and turn search on.`;
  return new ApiError(409, 'search_off', detail);
}

/** Where the store or the embedder is down, the keyword index answers alone, with this warning. */
function toUnavailableWarning(error: unknown, caller: Caller, base: SearchableBase) {
  if (!(error instanceof ConnectorError)) throw error;
  // The cause names hosts and tables, which are for admins.
  const cause = caller.role === 'admin' ? ` ${error.message}` : '';
  const code = 'semantic_unavailable';
  const failure = 'The embedder or the vector store failed';
  if (!base.indexId) {
    throw new ApiError(503, code, `${failure}, and search by keyword is off.${cause}`);
  }
  return { code, message: `${failure}, so these hits are by keyword alone.${cause}` };
}

@Injectable()
export class SearchService {
  private readonly inTurn = pLimit(SEARCHES_AT_ONCE);

  constructor(
    private readonly database: Database,
    private readonly readers: Readers,
    private readonly indexes: SearchIndexesRepository,
    private readonly vectors: VectorSearch,
    private readonly semantic: SemanticSearch,
    private readonly hits: HitReader,
  ) {}

  async search(caller: Caller, request: SearchRequest, signal?: AbortSignal): Promise<Hits> {
    const { tenantId } = caller;
    const { knowledgeBase = defaultKnowledgeBase(caller), query, limit } = request;
    requireKnowledgeBase(caller, knowledgeBase);
    const [base] = await this.indexes.findBases(this.database, tenantId, [knowledgeBase]);
    if (!base) throw unknownBase(knowledgeBase);
    const vectors =
      request.mode === 'keyword' ? undefined : await this.vectors.findIndex(tenantId, base.name);
    let mode = this.chooseMode(base, vectors !== undefined, request.mode);
    const scopes = this.openScope(caller, base, request, signal);
    const terms = countQueryTerms(query);
    const toKeywordQuery = (limit: number) =>
      base.indexId ? { indexId: base.indexId, terms, limit } : undefined;

    const warnings: Hits['warnings'] = [];
    let rankings: Rankings | undefined;
    if (vectors) {
      const depth = Math.max(limit, LEAST_FUSED);
      try {
        rankings = await this.semantic.rank(scopes, {
          findNearest: vectors.prepare(query, signal),
          limit: depth,
          keywords: mode === 'hybrid' ? toKeywordQuery(depth) : undefined,
        });
      } catch (error) {
        warnings.push(toUnavailableWarning(error, caller, base));
        mode = 'keyword';
      }
    }
    rankings ??= await scopes.within((sql, scope) =>
      this.hits.read(sql, scope, toKeywordQuery(limit)),
    );
    if (mode !== 'semantic' && base.backfilling) warnings.push(INDEX_BUILDING);
    else if (mode !== 'keyword' && !vectors?.isFilled) warnings.push(VECTORS_BUILDING);

    const lists = [rankings.byWords, rankings.byMeaning];
    // A BM25 score would tell a person how many documents beyond their reach have a word.
    const ranked = mode === 'hybrid' || caller.person ? fuse(lists) : toDifferent(lists.flat());
    const data = await mapInSlices(ranked.slice(0, limit), ({ id, score, chunk }) => ({
      id,
      score,
      chunk: addTokens(chunk),
      highlights: request.highlight ? findTerms(chunk.text, terms) : undefined,
    }));
    return { data, mode, warnings };
  }

  private chooseMode(base: SearchableBase, hasVectors: boolean, asked?: Mode): Mode {
    const best = base.indexId ? 'hybrid' : 'semantic';
    const mode = asked ?? (hasVectors ? best : 'keyword');
    if (mode !== 'semantic' && !base.indexId) throw searchOff(base.name, 'index');
    if (mode !== 'keyword' && !hasVectors) throw searchOff(base.name, 'destination');
    return mode;
  }

  private openScope(
    caller: Caller,
    base: SearchableBase,
    { user, groups, filter }: SearchRequest,
    signal?: AbortSignal,
  ): ScopeReader {
    const asked = { knowledgeBase: base.name, user, groups };
    const resolve = async (sql: Sql) => ({
      baseId: base.id,
      visible: await this.readers.resolve(sql, caller, asked),
      filter,
    });
    const inTurn = <T>(work: () => Promise<T>) =>
      this.inTurn(() => {
        signal?.throwIfAborted();
        return work();
      });
    return {
      peek: () => inTurn(() => resolve(this.database)),
      within: (work) =>
        inTurn(() => this.database.snapshot(async (sql) => work(sql, await resolve(sql)))),
    };
  }
}
