import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { nextRunAfter } from '../../base/schedule.js';
import { describeMissingLanguages } from '../../engine/extraction/ocr/languages.js';
import { READER_VERSION } from '../../engine/extraction/reader-versions.js';
import type { ExtractionSettings } from '../../engine/extraction/settings.js';
import { Database, type Session } from '../../infra/database/database.js';
import type { Grants, Source } from '../../infra/database/entities/source.entity.js';
import { SourcesRepository, type NamedSource } from '../../infra/database/sources.repository.js';
import { invalid } from '../../infra/http/api-error.js';
import { Vault } from '../../infra/secrets/vault.js';
import type { Connector } from '../../sdk/contract/connector.js';
import { ExternalIdTaken } from '../auth/external-id-taken.js';
import { TenantsService } from '../auth/tenants.service.js';
import { ConnectorCatalog } from '../connections/connector-catalog.js';
import { SourceFinder } from '../connections/source-finder.js';
import { FeedWriter } from '../documents/feed-writer.js';
import { RunLifecycle } from '../runs/run-lifecycle.js';
import { RunQueue } from '../runs/run-queue.js';
import { SourceHealth } from '../runs/source-health.js';
import { ConfigValidator } from './config-validator.js';
import { SourceConfigs } from './source-configs.js';
import { planUpdate, patchSettings, toNewSettings } from './source-patch.js';
import { SOURCE_DEFAULTS, type NewSource, type SourcePatch } from './source.schemas.js';

/** Of a source that a file or a location describes whole. */
export interface Origin {
  /** Only the command line can give this and `grants`. */
  location?: string;
  grants?: Grants;
  /** For a new source: `apply` makes it. */
  applied?: boolean;
}

type Names = Pick<SourcePatch, 'externalId'> & Pick<Origin, 'location'>;

@Injectable()
export class SourcesService {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly catalog: ConnectorCatalog,
    private readonly validator: ConfigValidator,
    private readonly configs: SourceConfigs,
    private readonly tenants: TenantsService,
    private readonly queue: RunQueue,
    private readonly finder: SourceFinder,
    private readonly sources: SourcesRepository,
    private readonly lifecycle: RunLifecycle,
    private readonly health: SourceHealth,
    private readonly feed: FeedWriter,
  ) {}

  async create(tenantId: string, input: NewSource, origin?: Origin): Promise<string> {
    const id = randomUUID();
    const connector = this.requireConnector(input.type);
    const target = await this.validator.accept(this.database, tenantId, connector, input.config);
    const { knowledgeBase = SOURCE_DEFAULTS.knowledgeBase } = input;
    const settings = toNewSettings(connector, input);
    checkLanguages(settings.extraction);

    await this.database.transaction(async (sql) => {
      await this.claimNames(sql, { id, tenantId }, { ...input, ...origin });
      const columns = await this.configs.toColumns(sql, id, target);
      await this.sources.insert(sql, {
        id,
        tenantId,
        type: connector.type,
        grants: {},
        ...settings,
        ...origin,
        knowledgeBaseId: await this.feed.ensureKnowledgeBase(sql, tenantId, knowledgeBase),
        ...columns,
        encryptedGiven: origin && this.vault.encrypt(id, target.config),
        windowed: connector.windowed ?? false,
        readerVersion: READER_VERSION,
        createdAt: new Date(),
      });
      await this.startSchedule(sql, id);
    });
    this.queue.nudge(id);
    return id;
  }

  update(tenantId: string, id: string, patch: SourcePatch, origin?: Origin): Promise<void> {
    return this.change(tenantId, id, async (sql, source) => {
      if (patch.type !== undefined && patch.type !== source.type) {
        throw invalid([
          { path: 'type', message: 'This cannot be changed. Create another source instead' },
        ]);
      }
      await this.claimNames(sql, source, { ...patch, ...origin });
      const { config } = patch;
      const hasNewConfig =
        config !== undefined &&
        (await (origin
          ? this.configs.replace(sql, source, config, origin.grants)
          : this.configs.patch(sql, source, config)));
      const settings = patchSettings(source, patch);
      if (patch.extraction) checkLanguages(settings.extraction);
      const plan = planUpdate(source, settings, hasNewConfig);
      const movesTo = await this.feed.ensureKnowledgeBase(
        sql,
        tenantId,
        patch.knowledgeBase ?? source.knowledgeBase,
      );
      const moves = movesTo !== source.knowledgeBaseId;

      const location = origin?.location ?? source.location;
      await this.sources.update(sql, id, { ...settings, location, knowledgeBaseId: movesTo });
      if (plan.interrupt || moves) await this.lifecycle.interrupt(sql, id);
      if (moves) await this.feed.announceMove(sql, id, source.knowledgeBaseId, movesTo);
      if (plan.redescribe) await this.feed.announceSource(sql, id, movesTo);
      else if (plan.reannounce) await this.feed.announceFixedAccess(sql, id, movesTo);
      if (plan.startOver) await this.health.startOver(sql, id);
      if (plan.clearAbsences) await this.health.clearAbsences(sql, id);
      if (plan.rechunk) await this.sources.update(sql, id, { rechunkDue: true });
      if (source.paused) return;
      if (plan.rechunk) await this.lifecycle.queue(sql, id, { kind: 'rechunk', trigger: 'manual' });
      if (plan.reschedule || plan.startOver) await this.startSchedule(sql, id);
    });
  }

  /** Keeps the documents and the checkpoint. */
  pause(tenantId: string, id: string): Promise<void> {
    return this.change(tenantId, id, async (sql) => {
      await this.sources.update(sql, id, { paused: true, nextRunAt: null });
      const error = { code: 'paused', message: 'The source was paused.' };
      await this.lifecycle.cancelAll(sql, id, error);
    });
  }

  resume(tenantId: string, id: string): Promise<void> {
    return this.change(tenantId, id, async (sql, source) => {
      if (!source.paused) return;
      await this.sources.update(sql, id, { paused: false });
      if (source.rechunkDue)
        await this.lifecycle.queue(sql, id, { kind: 'rechunk', trigger: 'manual' });
      await this.lifecycle.continuePaused(sql, id);
      await this.startSchedule(sql, id);
    });
  }

  /** Runs `work` with the source's row locked. */
  async change(
    tenantId: string,
    id: string,
    work: (sql: Session, source: NamedSource) => Promise<void>,
  ): Promise<void> {
    await this.database.transaction(async (sql) => {
      await work(sql, await this.finder.lock(sql, tenantId, id));
    });
    this.queue.nudge(id);
  }

  /** Starts the source's schedule with a run at once, unless it waits for its first consent. */
  async startSchedule(sql: Session, id: string): Promise<void> {
    const source = await this.sources.lock(sql, id);
    const schedule = source && !source.awaitsConsent ? source.schedule : null;
    const now = new Date();
    await this.sources.update(sql, id, { nextRunAt: schedule && nextRunAfter(schedule, now, now) });
    if (schedule) await this.lifecycle.queue(sql, id, { kind: 'sync', trigger: 'schedule' });
  }

  /** The source that a file stands for: by its `externalId`, or else by where the file is. */
  findKnown(tenantId: string, { externalId }: NewSource, { location }: Origin) {
    return this.database.withSession(async (sql): Promise<Source | undefined> => {
      const [named] = externalId ? await this.sources.findBy(sql, { tenantId, externalId }) : [];
      if (named || !location) return named;
      const [located] = await this.sources.findBy(sql, { tenantId, location });
      return externalId && located?.externalId ? undefined : located;
    });
  }

  /** Holds the tenant's lock until the commit, so that of two claims one sees the other. */
  private async claimExternalId(sql: Session, tenantId: string, id: string, externalId: string) {
    await this.tenants.lock(sql, tenantId);
    const [holder] = await this.sources.findBy(sql, { tenantId, externalId });
    if (!holder || holder.id === id) return;
    throw new ExternalIdTaken('source', await this.finder.find(sql, tenantId, holder.id));
  }

  /** A file with an `externalId` may stand where another source's file stood. */
  private async claimNames(sql: Session, source: Pick<Source, 'id' | 'tenantId'>, names: Names) {
    const { id, tenantId } = source;
    const { externalId, location } = names;
    if (externalId && location) await this.sources.releaseLocation(sql, tenantId, location, id);
    if (externalId) await this.claimExternalId(sql, tenantId, id, externalId);
  }

  requireConnector(type: string): Connector {
    const connector = this.catalog.find(type);
    if (connector) return connector;
    const known = this.catalog.builtIn.map((it) => it.type).join(', ');
    throw invalid([
      {
        path: 'type',
        message: `There is no connector of this type. The built-in types are: ${known}`,
      },
    ]);
  }
}

export function checkLanguages({ ocr, languages }: ExtractionSettings): void {
  const message = ocr === 'off' ? undefined : describeMissingLanguages(languages);
  if (message) throw invalid([{ path: 'extraction.languages', message }]);
}
