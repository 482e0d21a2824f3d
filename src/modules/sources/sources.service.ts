import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { invalid } from '../../infra/http/api-error.js';
import type { Connector, JsonObject } from '../../sdk/contract/connector.js';
import { Database, type Session } from '../../infra/database/database.js';
import type { Sql } from '../../infra/database/sql.js';
import { Absences } from '../documents/absences.js';
import { announceFixedAccess, announceMove } from '../documents/feed-writer.js';
import { knowledgeBaseId } from '../documents/knowledge-bases.js';
import { RunQueue } from '../runs/run-queue.js';
import { endRun, interruptRun, queueRun, unfinishedRuns } from '../runs/run-records.js';
import { nextRunAfter, type Schedule } from '../../base/schedule.js';
import { masked } from '../../infra/secrets/config-secrets.js';
import { Vault } from '../../infra/secrets/vault.js';
import { ConfigValidator } from './config-validator.js';
import { Connections } from '../connections/connections.js';
import { ConnectorCatalog } from '../connections/connector-catalog.js';
import { lockSource, type NamedSource } from '../connections/find-source.js';
import { consequencesOf, differs, patchedTuning, rebased } from './source-patch.js';
import { Source, type Grants } from '../../infra/database/entities/source.entity.js';
import { SOURCE_DEFAULTS, type NewSource, type SourcePatch } from './source.schemas.js';
import { lockConfig } from '../connections/stored-config.js';

/** What only the command line can give a source. */
export interface Origin {
  location: string;
  grants: Grants;
}

async function store(sql: Session, id: string, fields: Partial<Source>): Promise<void> {
  await sql.entities.update(Source, id, fields);
}

/** Starts a schedule with a run at once. */
async function startSchedule(sql: Sql, id: string, schedule: Schedule | null): Promise<void> {
  const now = new Date();
  const next = schedule && nextRunAfter(schedule, now, now);
  await sql.query('UPDATE sources SET next_run_at = $2 WHERE id = $1', [id, next]);
  if (schedule) await queueRun(sql, id, { kind: 'sync', trigger: 'schedule' });
}

@Injectable()
export class SourcesService {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly catalog: ConnectorCatalog,
    private readonly validator: ConfigValidator,
    private readonly connections: Connections,
    private readonly queue: RunQueue,
  ) {}

  async create(tenantId: string, input: NewSource, origin?: Origin): Promise<string> {
    const id = randomUUID();
    const connector = this.connectorOf(input.type);
    const { config } = await this.validator.accept(
      this.database,
      tenantId,
      connector,
      input.config,
    );
    const { knowledgeBase = SOURCE_DEFAULTS.knowledgeBase } = input;
    const tuning = patchedTuning({ ...SOURCE_DEFAULTS, name: connector.title }, input);

    await this.database.transaction(async (sql) => {
      await sql.entities.insert(Source, {
        id,
        tenantId,
        type: connector.type,
        grants: {},
        ...tuning,
        ...origin,
        knowledgeBaseId: await knowledgeBaseId(sql, tenantId, knowledgeBase),
        encryptedConfig: this.vault.encrypt(id, config),
        encryptedGiven: origin && this.vault.encrypt(id, config),
        windowed: connector.windowed ?? false,
        createdAt: new Date(),
      });
      await startSchedule(sql, id, tuning.schedule);
    });
    this.queue.nudge(id);
    return id;
  }

  update(tenantId: string, id: string, patch: SourcePatch, origin?: Origin): Promise<void> {
    return this.change(tenantId, id, async (sql, source) => {
      if (patch.type !== undefined && patch.type !== source.type) {
        throw invalid([{ path: 'type', message: 'Cannot change. Create another source' }]);
      }
      const { config } = patch;
      const hasNewConfig =
        config !== undefined &&
        (await (origin
          ? this.replaceConfig(sql, source, config)
          : this.patchConfig(sql, source, config)));
      const tuning = patchedTuning(source, patch);
      const then = consequencesOf(source, tuning, hasNewConfig);
      const movesTo = await knowledgeBaseId(
        sql,
        tenantId,
        patch.knowledgeBase ?? source.knowledgeBase,
      );
      const moves = movesTo !== source.knowledgeBaseId;

      await store(sql, id, { ...tuning, ...origin, knowledgeBaseId: movesTo });
      if (then.interrupt || moves) await interruptRun(sql, id);
      if (moves) await announceMove(sql, id, source.knowledgeBaseId, movesTo);
      if (then.reannounce) await announceFixedAccess(sql, movesTo, id);
      if (then.startOver) await store(sql, id, { encryptedState: null });
      if (then.startOver || tuning.deletion.mode === 'never') {
        await new Absences(sql, id).clear();
        await store(sql, id, { heldCount: 0 });
      }
      if (then.rechunk) await store(sql, id, { rechunkDue: true });
      if (source.paused) return;
      if (then.rechunk) await queueRun(sql, id, { kind: 'rechunk', trigger: 'manual' });
      if (then.reschedule || then.startOver) await startSchedule(sql, id, tuning.schedule);
    });
  }

  /** Keeps the documents and the checkpoint. */
  pause(tenantId: string, id: string): Promise<void> {
    return this.change(tenantId, id, async (sql) => {
      await store(sql, id, { paused: true, nextRunAt: null });
      const error = { code: 'paused', message: 'The source was paused.' };
      for (const run of await unfinishedRuns(sql, id)) await endRun(sql, run, 'cancelled', error);
    });
  }

  resume(tenantId: string, id: string): Promise<void> {
    return this.change(tenantId, id, async (sql, source) => {
      if (!source.paused) return;
      await store(sql, id, { paused: false });
      if (source.rechunkDue) await queueRun(sql, id, { kind: 'rechunk', trigger: 'manual' });
      await startSchedule(sql, id, source.schedule);
    });
  }

  /** Runs `work` with the source's config and row locked. */
  async change(
    tenantId: string,
    id: string,
    work: (sql: Session, source: NamedSource) => Promise<void>,
  ): Promise<void> {
    await this.database.transaction(async (sql) => {
      await lockConfig(sql, id);
      await work(sql, await lockSource(sql, tenantId, id));
    });
    this.queue.nudge(id);
  }

  /** A field that is left out stays. Resolves to whether the config has changed. */
  private async patchConfig(sql: Session, source: Source, patch: JsonObject): Promise<boolean> {
    const saved = this.connections.targetOf(source);
    const { connector } = saved;
    const given = { ...masked(connector, saved.config), ...patch };
    const { config, grants } = await this.validator.accept(
      sql,
      source.tenantId,
      connector,
      given,
      saved,
    );
    if (!differs(saved.config, config)) return false;
    const encryptedConfig = this.vault.encrypt(source.id, config);
    await store(sql, source.id, { encryptedConfig, encryptedGiven: null, grants });
    return true;
  }

  private async replaceConfig(sql: Session, source: Source, whole: JsonObject): Promise<boolean> {
    const { id, tenantId } = source;
    const { connector, config: stored } = this.connections.targetOf(source);
    const { config: given } = await this.validator.accept(sql, tenantId, connector, whole);
    const config = this.configAfter(source, given);
    await store(sql, id, {
      encryptedConfig: this.vault.encrypt(id, config),
      encryptedGiven: this.vault.encrypt(id, given),
    });
    return differs(stored, config);
  }

  /** What the connector has stored since, such as a rotated token or a pinned key, stays. */
  configAfter(source: Source, given: JsonObject): JsonObject {
    const { id, encryptedGiven } = source;
    const { config: stored } = this.connections.targetOf(source);
    const before = encryptedGiven ? this.vault.decrypt<JsonObject>(id, encryptedGiven) : stored;
    return rebased(stored, before, given) as JsonObject;
  }

  async findAt(tenantId: string, location: string): Promise<Source | undefined> {
    return (
      (await this.database.withEntities((entities) =>
        entities.findOneBy(Source, { tenantId, location }),
      )) ?? undefined
    );
  }

  connectorOf(type: string): Connector {
    const connector = this.catalog.find(type);
    if (connector) return connector;
    const known = this.catalog.builtIn.map((it) => it.type).join(', ');
    throw invalid([{ path: 'type', message: `No such connector. Built in are: ${known}` }]);
  }
}
