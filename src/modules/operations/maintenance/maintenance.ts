import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Database } from '../../../infra/database/database.js';
import type { Sql } from '../../../infra/database/sql.js';
import { BlobBackends } from '../../documents/blobs/blob-backends.js';
import { Log } from '../../../infra/log/log.js';
import { repeat, type Repeating } from '../../../infra/jobs/repeat.js';
import { Settings } from '../../../infra/settings/settings.js';
import { SourceRemoval } from '../../sources/source-removal.js';
import { clearBlobs, moveBlobsToBucket } from './blobs.js';
import type { MaintenanceTask } from './task.js';
import { clearConsents } from './consents.js';
import { clearLeftovers } from './leftovers.js';
import { clearRuns } from './runs.js';
import { clearTombstones } from './tombstones.js';
import { MAINTENANCE_LOCK } from '../locks.js';

const PAUSE_MS = 60_000;

/** Each falls to the first worker that finds it due. */
const SHARED_TASKS = [
  { name: 'runs', everyMinutes: 10, chore: clearRuns },
  { name: 'consents', everyMinutes: 10, chore: clearConsents },
  { name: 'tombstones', everyMinutes: 60, chore: clearTombstones },
  { name: 'blobs', everyMinutes: 60, chore: clearBlobs },
];

/** Work that is done now and then, beside the runs. */
@Injectable()
export class Maintenance implements OnModuleInit, OnModuleDestroy {
  private loops: Repeating[] = [];

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly backends: BlobBackends,
    private readonly removal: SourceRemoval,
    private readonly log: Log,
  ) {}

  /** A machine that only ever runs `headwater sync` has no worker to do this. */
  onModuleInit(): Promise<void> {
    return this.attempt('leftovers', clearLeftovers, new AbortController().signal);
  }

  /** Moving a large folder takes hours, for which nothing else should wait. */
  start(): void {
    const onError = (error: unknown) => this.log.error('Maintenance failed', error);
    this.loops = [
      repeat(PAUSE_MS, (stopping) => this.removal.finishAll(stopping), onError),
      repeat(PAUSE_MS, (stopping) => this.clear(stopping), onError),
      repeat(PAUSE_MS, (stopping) => this.attempt('move', moveBlobsToBucket, stopping), onError),
    ];
  }

  /** Clears this machine's leftovers, and does the shared chores that are due. */
  async clear(stopping = new AbortController().signal): Promise<void> {
    await this.attempt('leftovers', clearLeftovers, stopping);
    for (const { name, everyMinutes, chore } of SHARED_TASKS) {
      if (stopping.aborted) return;
      if (await this.claim(name, everyMinutes)) await this.attempt(name, chore, stopping);
    }
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.loops.map((loop) => loop.stop()));
  }

  private async claim(name: string, everyMinutes: number): Promise<boolean> {
    const claimed = await this.database.query(
      `INSERT INTO chores VALUES ($1, now() + make_interval(mins => $2))
       ON CONFLICT (name) DO UPDATE SET due_at = excluded.due_at WHERE chores.due_at <= now()
       RETURNING name`,
      [name, everyMinutes],
    );
    return claimed.length > 0;
  }

  /** A chore that fails keeps no other from its turn. */
  private async attempt(
    name: string,
    chore: MaintenanceTask,
    stopping: AbortSignal,
  ): Promise<void> {
    const { settings, backends, database } = this;
    const batch = <T>(work: (transaction: Sql) => Promise<T>) => {
      stopping.throwIfAborted();
      return database.transaction(async (sql) => {
        await sql.query('SELECT pg_advisory_xact_lock($1)', [MAINTENANCE_LOCK]);
        return work(sql);
      });
    };
    try {
      const count = await chore({ settings, backends, sql: database, batch, stopping });
      if (count > 0) this.log.info('A chore is done', { chore: name, count });
    } catch (error) {
      if (!stopping.aborted) this.log.child({ chore: name }).error('A chore failed', error);
    }
  }
}
