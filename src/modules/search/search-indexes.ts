import { Injectable } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import { notFound } from '../../infra/http/api-error.js';
import type { PageOf, PageQuery } from '../../infra/http/paging.js';
import { Jobs } from '../../infra/jobs/jobs.js';
import { requireKnowledgeBase, type Caller } from '../auth/caller.js';
import { FeedWriter } from '../documents/feed-writer.js';
import { FeedService } from '../documents/feed.service.js';
import { Followers } from '../documents/following/followers.js';
import { SEARCH_INDEX, SearchIndexesRepository } from './search-indexes.repository.js';
import type { KnowledgeBasePatch, KnowledgeBaseView } from './search.schemas.js';

type IndexStatus = KnowledgeBaseView['search'];

const OFF: IndexStatus = { enabled: false, pending: 0 };

/** Turns search on and off for a knowledge base, and tells how far its index is. */
@Injectable()
export class SearchIndexes {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly feed: FeedService,
    private readonly writer: FeedWriter,
    private readonly followers: Followers,
    private readonly indexes: SearchIndexesRepository,
  ) {}

  async listKnowledgeBases(caller: Caller, query: PageQuery): Promise<PageOf<KnowledgeBaseView>> {
    const page = await this.feed.listKnowledgeBases(caller, query);
    const names = page.data.map(({ name }) => name);
    const statuses = await this.findStatuses(caller.tenantId, names);
    const data = page.data.map((base) => ({ ...base, search: statuses.get(base.name) ?? OFF }));
    return { ...page, data };
  }

  async getKnowledgeBase(caller: Caller, name: string): Promise<KnowledgeBaseView> {
    requireKnowledgeBase(caller, name);
    const only = { ...caller, knowledgeBases: [name] };
    const [base] = (await this.listKnowledgeBases(only, { limit: 1 })).data;
    if (!base) throw notFound('knowledge base');
    return base;
  }

  async updateKnowledgeBase(caller: Caller, name: string, { search }: KnowledgeBasePatch) {
    requireKnowledgeBase(caller, name);
    if (search === true) await this.enable(caller.tenantId, name);
    if (search === false) await this.disable(caller.tenantId, name);
    return this.getKnowledgeBase(caller, name);
  }

  /** Also before the first source has named the knowledge base. */
  async enable(tenantId: string, name: string): Promise<void> {
    const indexId = await this.database.transaction(async (sql) => {
      const baseId = await this.writer.ensureKnowledgeBase(sql, tenantId, name);
      await this.writer.lockKnowledgeBase(sql, baseId);
      const [base] = await this.indexes.findBases(sql, tenantId, [name]);
      return base?.indexId ?? this.followers.create(sql, SEARCH_INDEX, baseId);
    });
    this.jobs.nudge(SEARCH_INDEX, String(indexId));
  }

  /** Gives the index a turn in this process, unless another has it, and tells what is left. */
  async advance(tenantId: string, name: string): Promise<IndexStatus> {
    const [base] = await this.indexes.findBases(this.database, tenantId, [name]);
    if (base?.indexId) await this.jobs.runNow(SEARCH_INDEX, String(base.indexId));
    return this.getStatus(tenantId, name);
  }

  async getStatus(tenantId: string, name: string): Promise<IndexStatus> {
    return (await this.findStatuses(tenantId, [name])).get(name) ?? OFF;
  }

  /** Of a chunk that one of the tenant's indexes holds. It checks no caller's rights. */
  findDocumentId(tenantId: string, chunkId: string): Promise<string | undefined> {
    return this.indexes.findDocumentId(this.database, tenantId, chunkId);
  }

  private async disable(tenantId: string, name: string): Promise<void> {
    const [base] = await this.indexes.findBases(this.database, tenantId, [name]);
    if (base?.indexId) await this.followers.delete(this.database, base.indexId);
  }

  private async findStatuses(tenantId: string, names: string[]) {
    const bases = await this.indexes.findBases(this.database, tenantId, names);
    const indexIds = bases.flatMap(({ indexId }) => indexId ?? []);
    const followers = await this.followers.getStatus(this.database, indexIds);
    const statuses = new Map<string, IndexStatus>();
    for (const { name, indexId } of bases) {
      const follower = indexId === null ? undefined : followers.get(indexId);
      if (!follower) continue;
      const { pending, error } = follower;
      statuses.set(name, { enabled: true, pending, error: error ?? undefined });
    }
    return statuses;
  }
}
