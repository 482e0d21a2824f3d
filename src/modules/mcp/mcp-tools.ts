import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Database } from '../../infra/database/database.js';
import { notFound } from '../../infra/http/api-error.js';
import type { Caller } from '../auth/caller.js';
import { Readers } from '../documents/access/readers.js';
import { DocumentsService } from '../documents/documents.service.js';
import { SearchIndexes } from '../search/search-indexes.js';
import { SearchService } from '../search/search.service.js';
import { toFetchAnswer, toLabel, toSearchAnswer } from './answers.js';
import { McpRepository } from './mcp.repository.js';

const MAX_SOURCES = 100;

interface SearchInput {
  query: string;
  knowledgeBase?: string;
  limit: number;
  sourceId?: string;
}

/** What the tools do. Each reads through the same services as the routes, with the caller's rights. */
@Injectable()
export class McpTools {
  constructor(
    private readonly database: Database,
    private readonly searches: SearchService,
    private readonly indexes: SearchIndexes,
    private readonly documents: DocumentsService,
    private readonly readers: Readers,
    private readonly repository: McpRepository,
  ) {}

  async search(caller: Caller, { sourceId, ...input }: SearchInput, signal: AbortSignal) {
    const filter = { sourceId: sourceId === undefined ? undefined : [sourceId] };
    const request = { ...input, filter, highlight: true };
    return toSearchAnswer(await this.searches.search(caller, request, signal));
  }

  /** `id` is a passage's or a document's. */
  async fetch(caller: Caller, { id, offset }: { id: string; offset?: number }) {
    if (!z.guid().safeParse(id).success) throw notFound('document');
    const documentId = await this.indexes.findDocumentId(caller.tenantId, id);
    const { document, chunk } = await (documentId
      ? this.documents.getWithChunk(caller, documentId, id.toLowerCase())
      : this.documents.getWithChunk(caller, id));
    return toFetchAnswer(document, chunk, offset);
  }

  /** Counts and errors are left out, as they would tell of documents that the caller may not read. */
  async listSources(caller: Caller) {
    const sources = await this.database.snapshot(async (sql) => {
      const visible = await this.readers.resolve(sql, caller);
      return this.repository.listSources(
        sql,
        caller.tenantId,
        (where) => visible.restrict(where),
        MAX_SOURCES + 1,
      );
    });
    return {
      sources: sources.slice(0, MAX_SOURCES).map((it) => ({ ...it, name: toLabel(it.name) })),
      hasMore: sources.length > MAX_SOURCES,
    };
  }
}
