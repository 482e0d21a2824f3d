import {
  createPostgresBackend,
  Queue,
  runMigrations,
  withBackend,
  Worker,
  type WorkerOptions,
} from 'bullmq';
import pg from 'pg';
import { connectionOptions } from '../database/connection-options.js';
import { QuietClient } from '../database/quiet-client.js';

const QUEUE = 'runs';
const SCHEMA = 'bullmq';
/** One of them listens for jobs. */
const POOL_SIZE = 4;

export interface Job {
  sourceId: string;
}

export interface Backend {
  queue: Pick<Queue<Job>, 'addBulk' | 'waitUntilReady'>;
  consume(
    handle: (job: { data: Job }) => Promise<void>,
    options: Partial<WorkerOptions>,
  ): Pick<Worker<Job>, 'close' | 'waitUntilReady'>;
  close(): Promise<void>;
}

type OnError = (error: unknown) => void;

export async function onPostgres(url: string, onError: OnError): Promise<Backend> {
  // The connections that BullMQ would open by itself can end the process when they break.
  const connection = new pg.Pool({
    ...connectionOptions(url),
    Client: QuietClient,
    options: `-c search_path=${SCHEMA}`,
    max: POOL_SIZE,
    allowExitOnIdle: true,
  }).on('error', onError);
  const client = await connection.connect();
  await runMigrations(client, SCHEMA).finally(() => client.release());

  const bullmq = withBackend(createPostgresBackend);
  const queue = new bullmq.Queue<Job>(QUEUE, { connection }).on('error', onError);
  return {
    queue,
    consume: (handle, options) =>
      new bullmq.Worker<Job>(QUEUE, handle, { ...options, connection }).on('error', onError),
    close: () => queue.close().finally(() => connection.end()),
  };
}

/** The prefix keeps installations that share a Redis from taking each other's jobs. */
export function onRedis(url: string, prefix: string, onError: OnError): Backend {
  const shared = { connection: { url }, prefix };
  const queue = new Queue<Job>(QUEUE, shared).on('error', onError);
  return {
    queue,
    consume: (handle, options) =>
      new Worker<Job>(QUEUE, handle, { ...options, ...shared }).on('error', onError),
    close: () => queue.close(),
  };
}
