import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { messageOf } from '../../base/errors.js';
import { Database } from '../../infra/database/database.js';
import { Log } from '../../infra/log/log.js';
import { repeat } from '../../infra/jobs/repeat.js';
import { Vault } from '../../infra/secrets/vault.js';
import { Settings } from '../../infra/settings/settings.js';
import { findDue } from './due-sources.js';
import { onPostgres, onRedis, type Backend } from '../../infra/jobs/queue-backends.js';

/** How far ahead scheduled runs enter the queue, as delayed jobs. */
const HORIZON_SECONDS = 5;
const PATIENCE_MS = 5000;
const RETRY_MS = 1000;

export interface Consumer {
  close(): Promise<void>;
}

/** A client of an unreachable Redis waits for it forever. */
function impatiently<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('the queue does not answer')), PATIENCE_MS);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/**
 * Wakes a worker when a source is due. A job says only which source to look at: PostgreSQL holds
 * what is to be done, so a job that is lost or doubled does no harm.
 */
@Injectable()
export class RunQueue implements OnApplicationShutdown {
  private opened?: Backend;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly vault: Vault,
    private readonly log: Log,
  ) {}

  async open(): Promise<void> {
    try {
      this.opened = await this.connect();
      await impatiently(this.opened.queue.waitUntilReady());
    } catch (cause) {
      const setting = this.settings.env.REDIS_URL ? 'REDIS_URL' : 'DATABASE_URL';
      throw new Error(`Cannot open the queue: ${messageOf(cause)}. Check ${setting}.`, { cause });
    }
  }

  /** Makes sure that every source that is due, or this one, has a job. */
  async fill(sourceId?: string): Promise<void> {
    const due = await findDue(this.database, HORIZON_SECONDS, sourceId);
    if (due.length === 0) return;
    const jobs = due.map(({ sourceId, occasion, delay }) => ({
      name: 'attend',
      data: { sourceId },
      opts: { jobId: `${sourceId}-${occasion}`, delay, removeOnComplete: true, removeOnFail: true },
    }));
    await impatiently(this.backend.queue.addBulk(jobs));
  }

  /** Does not wait and cannot fail, as the workers' next sweep would find the source too. */
  nudge(sourceId: string): void {
    if (this.opened) this.fill(sourceId).catch(() => undefined);
  }

  consume(attend: (sourceId: string) => Promise<void>): Consumer {
    const { HEADWATER_CONCURRENCY: concurrency, HEADWATER_LEASE_SECONDS } = this.settings.env;
    const lockDuration = HEADWATER_LEASE_SECONDS * 1000;
    const options = { concurrency, lockDuration, stalledInterval: lockDuration / 2 };
    const open = () => this.backend.consume(({ data }) => attend(data.sourceId), options);
    const close = (worker: Consumer) => impatiently(worker.close()).catch(() => undefined);
    let worker = open();
    // A worker on PostgreSQL whose first connection has failed never tries again.
    const renewing = repeat(
      RETRY_MS,
      async (stopping) => {
        const isReady = await worker.waitUntilReady().then(
          () => true,
          () => false,
        );
        if (isReady || stopping.aborted) return;
        void close(worker);
        worker = open();
      },
      (error) => this.log.warn('Cannot take jobs from the queue', { cause: messageOf(error) }),
    );
    return {
      close() {
        void renewing.stop();
        return close(worker);
      },
    };
  }

  async onApplicationShutdown(): Promise<void> {
    if (this.opened) await impatiently(this.opened.close()).catch(() => undefined);
  }

  private get backend(): Backend {
    if (!this.opened) throw new Error('The queue has not been opened.');
    return this.opened;
  }

  private connect(): Backend | Promise<Backend> {
    const { REDIS_URL } = this.settings.env;
    const onError = (error: unknown) =>
      this.log.debug('A queue error', { cause: messageOf(error) });
    if (!REDIS_URL) return onPostgres(this.database.url, onError);
    const installation = this.vault.derive('queue').toString('hex', 0, 8);
    return onRedis(REDIS_URL, `headwater-${installation}`, onError);
  }
}
