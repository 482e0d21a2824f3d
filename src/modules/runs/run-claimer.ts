import { Injectable } from '@nestjs/common';
import { nextRunAfter } from '../../base/schedule.js';
import { Database, type Session } from '../../infra/database/database.js';
import type { Run } from '../../infra/database/entities/run.entities.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { Settings } from '../../infra/settings/settings.js';
import { TenantsService } from '../auth/tenants.service.js';
import { Lease } from './lease.js';
import { RunLifecycle } from './run-lifecycle.js';
import { RunsRepository } from './runs.repository.js';

/** A run that takes its worker down again and again must not do so forever. */
const MAX_CRASHES = 10;

export interface Claim {
  source: Source;
  run: Run;
  lease: Lease;
}

@Injectable()
export class RunClaimer {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly tenants: TenantsService,
    private readonly sources: SourcesRepository,
    private readonly runs: RunsRepository,
    private readonly lifecycle: RunLifecycle,
  ) {}

  /** Takes the source's lease and its next run, unless a living worker holds it or nothing is due. */
  claimNext(sourceId: string): Promise<Claim | undefined> {
    const { database, sources, runs } = this;
    const { HEADWATER_LEASE_SECONDS: seconds } = this.settings.env;
    return database.transaction(async (sql) => {
      const free = await sources.lockIfFree(sql, sourceId);
      if (!free) return undefined;
      await this.queueScheduledRun(sql, free, free.now);
      const [next] = await runs.findUnfinished(sql, sourceId);
      if (!next) return undefined;
      if (next.crashes >= MAX_CRASHES) return this.giveUp(sql, next);
      await this.tenants.lock(sql, free.tenantId);
      if (!(await this.hasRoom(sql, free.tenantId))) return undefined;

      if (next.kind === 'reindex' && !next.startedAt) await sources.beginReindex(sql, sourceId);
      const source = await sources.takeLease(sql, sourceId, seconds);
      const run = await runs.start(sql, next.id);
      return { source, run, lease: new Lease(database, sources, source, seconds) };
    });
  }

  /** Whether the source's next run has yet to begin, and lacks nothing but a place in a worker. */
  needsFirstTurn(sourceId: string): Promise<boolean> {
    return this.database.transaction(async (sql) => {
      const free = await this.sources.lockIfFree(sql, sourceId);
      if (!free) return false;
      const [next] = await this.runs.findUnfinished(sql, sourceId);
      return !next?.startedAt && (await this.hasRoom(sql, free.tenantId));
    });
  }

  private async hasRoom(sql: Session, tenantId: string): Promise<boolean> {
    const leased = await this.runs.countLeased(sql, tenantId);
    return leased < this.settings.env.HEADWATER_TENANT_CONCURRENCY;
  }

  private async queueScheduledRun(sql: Session, source: Source, now: Date): Promise<void> {
    const { id, schedule, nextRunAt } = source;
    if (!schedule || !nextRunAt || nextRunAt > now) return;
    await this.sources.update(sql, id, { nextRunAt: nextRunAfter(schedule, nextRunAt, now) });
    // A sync that is waiting or was interrupted will see all that this one would.
    const waiting = await this.runs.findUnfinished(sql, id);
    if (waiting.some(({ kind }) => kind === 'sync' || kind === 'reindex')) return;
    await this.lifecycle.queue(sql, id, { kind: 'sync', trigger: 'schedule' });
  }

  private async giveUp(sql: Session, run: Run): Promise<undefined> {
    const message = `The run's worker died ${run.crashes} times in a row. See the workers' logs.`;
    const error = { code: 'internal', message };
    await this.lifecycle.end(sql, run, 'failed', error);
  }
}
