import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { messageOf } from '../../base/errors.js';
import { Database } from '../database/database.js';
import { Log } from '../log/log.js';
import { Vault } from '../secrets/vault.js';
import { Settings } from '../settings/settings.js';
import type { DueJob, QueuedJobKind } from './job-kind.js';
import { onPostgres, onRedis } from './queue-backends.js';
import type { Consumer, Producer, QueueBackend } from './queue-backends.js';

const TIMEOUT_MS = 5000;
const PROBE_TIMEOUT_MS = 2000;

/** A client of an unreachable Redis waits for it forever. */
function withTimeout<T>(work: Promise<T>, timeoutMs = TIMEOUT_MS): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('the queue does not answer')), timeoutMs);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** BullMQ's queues, on Redis if there is one and otherwise on PostgreSQL. */
@Injectable()
export class Queues implements OnApplicationShutdown {
  private backend?: QueueBackend;
  private readonly producers = new Map<string, Producer>();
  private probing?: Promise<boolean>;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly vault: Vault,
    private readonly log: Log,
  ) {}

  get isOpen(): boolean {
    return this.backend !== undefined;
  }

  /** Fails unless the queue of this name answers. */
  async open(name: string): Promise<void> {
    try {
      this.backend = await this.connect();
      await withTimeout(this.producer(name).waitUntilReady());
    } catch (cause) {
      const setting = this.settings.env.REDIS_URL ? 'REDIS_URL' : 'DATABASE_URL';
      throw new Error(`Cannot open the queue: ${messageOf(cause)}. Check ${setting}.`, { cause });
    }
  }

  /** Callers share the question that is under way, so that asking stays cheap. */
  isWorking(): Promise<boolean> {
    const [producer] = this.producers.values();
    if (!producer) return Promise.resolve(false);
    // Removing a job that does not exist takes the path of a write, and changes nothing.
    this.probing ??= withTimeout(producer.remove('probe'), PROBE_TIMEOUT_MS)
      .then(
        () => true,
        () => false,
      )
      .finally(() => (this.probing = undefined));
    return this.probing;
  }

  /** A job that is in the queue already is not added again. */
  async add(name: string, due: DueJob[]): Promise<void> {
    if (due.length === 0) return;
    const jobs = due.map(({ key, occasion = 'due', delay }) => ({
      name,
      data: { key },
      opts: { jobId: `${key}-${occasion}`, delay, removeOnComplete: true, removeOnFail: true },
    }));
    const producer = this.producer(name);
    const single = jobs.length === 1 && jobs[0];
    // On PostgreSQL, each bulk creates temporary tables.
    if (single) await withTimeout(producer.add(name, single.data, single.opts));
    else await withTimeout(producer.addBulk(jobs));
  }

  consume({ name, concurrency }: QueuedJobKind, handle: (key: string) => Promise<void>): Consumer {
    const lockDuration = this.settings.env.HEADWATER_LEASE_SECONDS * 1000;
    const options = { concurrency, lockDuration, stalledInterval: lockDuration / 2 };
    // A job that 0.1.0 left in the queue has no key. Its source is still due, and gets a new job.
    const handleJob = async ({ data }: { data: { key?: string } }) => {
      if (data.key) await handle(data.key);
    };
    const worker = this.opened.consume(name, handleJob, options);
    return { close: () => withTimeout(worker.close()) };
  }

  async onApplicationShutdown(): Promise<void> {
    const { backend } = this;
    this.backend = undefined;
    const closing = [...this.producers.values()].map((producer) => producer.close());
    const closed = Promise.allSettled(closing).then(() => backend?.close?.());
    await withTimeout(closed).catch(() => undefined);
  }

  private get opened(): QueueBackend {
    if (!this.backend) throw new Error('The queue is not open.');
    return this.backend;
  }

  private producer(name: string): Producer {
    const producer = this.producers.get(name) ?? this.opened.produce(name);
    this.producers.set(name, producer);
    return producer;
  }

  private connect(): QueueBackend | Promise<QueueBackend> {
    const { REDIS_URL } = this.settings.env;
    const onError = (error: unknown) =>
      this.log.debug('A queue error', { cause: messageOf(error) });
    if (!REDIS_URL) return onPostgres(this.database.url, onError);
    const installation = this.vault.derive('queue').toString('hex', 0, 8);
    return onRedis(REDIS_URL, `headwater-${installation}`, onError);
  }
}
