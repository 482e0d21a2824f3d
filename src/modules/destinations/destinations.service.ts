import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { fingerprintOf } from '../../base/fingerprint.js';
import { Database, type Session } from '../../infra/database/database.js';
import { ApiError, invalid, notFound } from '../../infra/http/api-error.js';
import { decodeCursor, toPage, type PageQuery } from '../../infra/http/paging.js';
import { Jobs } from '../../infra/jobs/jobs.js';
import { masked } from '../../infra/secrets/config-secrets.js';
import { Vault } from '../../infra/secrets/vault.js';
import { mayUse, type Caller, type Scope } from '../auth/caller.js';
import { ExternalIdTaken } from '../auth/external-id-taken.js';
import { TenantsService } from '../auth/tenants.service.js';
import { FeedWriter } from '../documents/feed-writer.js';
import { Followers } from '../documents/following/followers.js';
import type { Origin } from '../sources/sources.service.js';
import { DestinationFinder } from './destination-finder.js';
import { DestinationViews } from './destination-views.js';
import type {
  DestinationPatch,
  DestinationsQuery,
  DestinationView,
  NewDestination,
} from './destination.schemas.js';
import {
  DestinationsRepository,
  type DestinationFilter,
  type NamedDestination,
} from './destinations.repository.js';
import type { Setup } from './destination-connections.js';
import { FOLLOWER_KIND, Generations } from './generations.js';
import { GenerationsRepository } from './generations.repository.js';
import { LedgerRepository } from './ledger.repository.js';
import { SetupValidator } from './setup-validator.js';

const MAX_DESTINATIONS = 100;
const positionSchema = z.tuple([z.iso.datetime(), z.guid()]);

const differ = (first: unknown, second: unknown) => fingerprintOf(first) !== fingerprintOf(second);

@Injectable()
export class DestinationsService implements Scope {
  constructor(
    private readonly database: Database,
    private readonly destinations: DestinationsRepository,
    private readonly generationRows: GenerationsRepository,
    private readonly ledger: LedgerRepository,
    private readonly generations: Generations,
    private readonly finder: DestinationFinder,
    private readonly views: DestinationViews,
    private readonly validator: SetupValidator,
    private readonly followers: Followers,
    private readonly feed: FeedWriter,
    private readonly tenants: TenantsService,
    private readonly vault: Vault,
    private readonly jobs: Jobs,
  ) {}

  async requireInScope(caller: Caller, id: string): Promise<void> {
    const { knowledgeBase } = await this.finder.find(this.database, caller.tenantId, id);
    if (!mayUse(caller, knowledgeBase)) throw notFound('destination');
  }

  async create(
    tenantId: string,
    fields: NewDestination,
    origin: Origin = {},
  ): Promise<DestinationView> {
    const { type, config, embedding } = await this.validator.accept(tenantId, fields);
    const id = randomUUID();
    await this.database.transaction(async (sql) => {
      await this.refuseTwin(sql, tenantId, fields.externalId);
      if ((await this.destinations.list(sql, tenantId)).length >= MAX_DESTINATIONS) {
        const detail = `A tenant may have ${MAX_DESTINATIONS} destinations. Delete one first.`;
        throw new ApiError(409, 'too_many_destinations', detail);
      }
      const destination = {
        id,
        tenantId,
        knowledgeBaseId: await this.feed.ensureKnowledgeBase(sql, tenantId, fields.knowledgeBase),
        externalId: fields.externalId ?? null,
        name: fields.name ?? fields.externalId ?? type.title,
        type: type.type,
        encryptedConfig: this.vault.encrypt(id, config),
        paused: fields.paused,
        applied: origin.applied ?? false,
        grantedHosts: origin.grants?.hosts ?? [],
        embedded: 0,
        updated: 0,
        deleted: 0,
        createdAt: new Date(),
      };
      await this.destinations.insert(sql, destination);
      await this.generations.setEmbedding(sql, destination, embedding);
    });
    return this.nudge(tenantId, id);
  }

  async list({ tenantId, knowledgeBases }: Caller, { limit, cursor, ...query }: DestinationsQuery) {
    const after = decodeCursor(cursor, positionSchema);
    const filter = { ...query, knowledgeBases, after, limit: limit + 1 };
    const views = await this.listViews(tenantId, filter);
    return toPage(
      views,
      limit,
      ({ createdAt, id }) => [createdAt, id],
      (view) => view,
    );
  }

  async get(tenantId: string, id: string): Promise<DestinationView> {
    const [view] = await this.listViews(tenantId, { id });
    if (!view) throw notFound('destination');
    return view;
  }

  update(
    tenantId: string,
    id: string,
    patch: DestinationPatch,
    origin: Origin = {},
  ): Promise<DestinationView> {
    return this.change(tenantId, id, async (sql, destination) => {
      const { name = destination.name, externalId = destination.externalId } = patch;
      if ((patch.knowledgeBase ?? destination.knowledgeBase) !== destination.knowledgeBase) {
        throw invalid([
          {
            path: 'knowledgeBase',
            message: 'This cannot be changed. Create another destination instead',
          },
        ]);
      }
      if (externalId !== destination.externalId) await this.refuseTwin(sql, tenantId, externalId);
      const grantedHosts = origin.grants?.hosts ?? destination.grantedHosts;
      await this.destinations.update(sql, id, { name, externalId, grantedHosts });

      const saved = await this.finder.findSetup(sql, tenantId, id);
      const next = await this.validator.accept(
        tenantId,
        { type: destination.type, ...patch },
        saved,
      );
      if (differ(saved.config, next.config)) await this.setConfig(sql, id, saved, next);
      if (differ(saved.embedding, next.embedding)) {
        await this.generations.setEmbedding(sql, destination, next.embedding);
      }
    });
  }

  setPaused(tenantId: string, id: string, paused: boolean): Promise<DestinationView> {
    return this.change(tenantId, id, async (sql) => {
      await this.destinations.update(sql, id, { paused });
      for (const generation of await this.generations.interrupt(sql, id)) {
        await this.followers.setPaused(sql, generation.id, paused);
      }
    });
  }

  /** Writes every row again in place, from the vectors that are kept, and removes all others. */
  rebuild(tenantId: string, id: string): Promise<DestinationView> {
    return this.change(tenantId, id, (sql) => this.restart(sql, id));
  }

  async listFailed(tenantId: string, id: string, { limit, cursor }: PageQuery) {
    const after = decodeCursor(cursor, z.guid());
    const failed = await this.database.snapshot(async (sql) => {
      await this.finder.find(sql, tenantId, id);
      const generation = await this.generations.getNewest(sql, id);
      return this.ledger.listFailed(sql, generation.id, after, limit + 1);
    });
    return toPage(
      failed,
      limit,
      (chunk) => chunk.id,
      (chunk) => ({ ...chunk, failedAt: chunk.failedAt.toISOString() }),
    );
  }

  /** Clients poll during a backfill, and would otherwise read the whole ledger each time. */
  private listViews(tenantId: string, filter: DestinationFilter): Promise<DestinationView[]> {
    return this.database.snapshot(async (sql) => {
      await this.ledger.preferIndexes(sql);
      return this.views.list(sql, tenantId, filter);
    });
  }

  /** More than a secret's change may lead to another table, whose rows are unknown. */
  private async setConfig(sql: Session, id: string, saved: Setup, { type, config }: Setup) {
    await this.destinations.update(sql, id, { encryptedConfig: this.vault.encrypt(id, config) });
    if (differ(masked(type, saved.config), masked(type, config))) await this.restart(sql, id);
    else await this.generations.interrupt(sql, id);
  }

  private async restart(sql: Session, id: string): Promise<void> {
    for (const generation of await this.generations.interrupt(sql, id)) {
      await this.followers.restart(sql, generation.id);
      await this.generationRows.update(sql, generation.id, { ready: false });
    }
  }

  private async refuseTwin(sql: Session, tenantId: string, externalId?: string | null) {
    await this.tenants.lock(sql, tenantId);
    const [twin] = externalId ? await this.destinations.list(sql, tenantId, { externalId }) : [];
    if (twin) throw new ExternalIdTaken('destination', twin);
  }

  private async change(
    tenantId: string,
    id: string,
    work: (transaction: Session, destination: NamedDestination) => Promise<void>,
  ): Promise<DestinationView> {
    await this.database.transaction(async (sql) =>
      work(sql, await this.finder.lock(sql, tenantId, id)),
    );
    return this.nudge(tenantId, id);
  }

  private async nudge(tenantId: string, id: string): Promise<DestinationView> {
    const view = await this.get(tenantId, id);
    const generations = await this.database.withSession((sql) => this.generations.list(sql, id));
    for (const generation of generations) this.jobs.nudge(FOLLOWER_KIND, String(generation.id));
    return view;
  }
}
