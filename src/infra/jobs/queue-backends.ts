import {
  PostgresConnection,
  PostgresQueueBackend,
  Queue,
  runMigrations,
  withBackend,
  Worker,
  type BackendFactory,
  type WorkerOptions,
} from 'bullmq';
import pLimit from 'p-limit';
import pg from 'pg';
import { connectionOptions, sessionOptions } from '../database/connection-options.js';
import { refuseSharedSessions } from '../database/pooler.js';
import { QuietClient } from '../database/quiet-client.js';

const SCHEMA = 'bullmq';
/** For all queues together. One of them listens for jobs. */
const POOL_SIZE = 4;

interface JobData {
  key: string;
}

export type Producer = Pick<
  Queue<JobData>,
  'add' | 'addBulk' | 'remove' | 'waitUntilReady' | 'close'
>;
export type Consumer = Pick<Worker<JobData>, 'close'>;

export interface QueueBackend {
  produce(name: string): Producer;
  consume(
    name: string,
    handle: (job: { data: JobData }) => Promise<void>,
    options: Partial<WorkerOptions>,
  ): Consumer;
  close?(): Promise<void>;
}

type OnError = (error: unknown) => void;

/**
 * Left to itself, BullMQ holds a listening connection for each queue, and a worker whose first
 * connection has failed never tries again. This one is ready before any worker, and outlives them.
 */
class SharedConnection extends PostgresConnection {
  private listener?: object;

  /** Every worker sends its own LISTEN, and `pg` warns of queries that overlap on one client. */
  override async getListenClient() {
    const client = await super.getListenClient();
    if (client !== this.listener) {
      const [query, oneAtATime] = [client.query.bind(client), pLimit(1)];
      client.query = (text, values) => oneAtATime(() => query(text, values));
      this.listener = client;
    }
    return client;
  }

  override close(): Promise<void> {
    return Promise.resolve();
  }

  end(): Promise<void> {
    return super.close();
  }
}

export async function onPostgres(url: string, onError: OnError): Promise<QueueBackend> {
  await refuseSharedSessions(url);
  // The connections that BullMQ would open by itself can end the process when they break.
  const pool = new pg.Pool({
    ...connectionOptions(url),
    ...sessionOptions(SCHEMA),
    Client: QuietClient,
    max: POOL_SIZE,
    allowExitOnIdle: true,
  });
  // The worker of every queue listens on one and the same client.
  pool.on('connect', (client) => client.setMaxListeners(0));
  const shared = new SharedConnection(pool).setMaxListeners(0);
  const close = () => shared.end().finally(() => pool.end());
  try {
    const client = await pool.connect();
    await runMigrations(client, SCHEMA).finally(() => client.release());
    await shared.waitUntilReady();
  } catch (error) {
    await close();
    throw error;
  }

  const createBackend: BackendFactory<PostgresQueueBackend, pg.Pool> = (name, options) =>
    new PostgresQueueBackend(shared, name, options);
  const bullmq = withBackend(createBackend);
  return {
    produce: (name) => new bullmq.Queue<JobData>(name, { connection: pool }).on('error', onError),
    consume: (name, handle, options) =>
      new bullmq.Worker(name, handle, { ...options, connection: pool }).on('error', onError),
    close,
  };
}

/** The prefix keeps installations that share a Redis from taking each other's jobs. */
export function onRedis(url: string, prefix: string, onError: OnError): QueueBackend {
  const shared = { connection: { url }, prefix };
  return {
    produce: (name) => new Queue<JobData>(name, shared).on('error', onError),
    consume: (name, handle, options) =>
      new Worker(name, handle, { ...options, ...shared }).on('error', onError),
  };
}
