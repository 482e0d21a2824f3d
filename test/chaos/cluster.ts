import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { startPostgres } from '../real/servers/postgres.js';
import { startRedis } from '../real/servers/redis.js';
import { ADMIN_KEY } from '../support/api.js';
import { SECRET_KEY } from '../support/fresh-environment.js';
import { s3Error, startS3 } from '../support/s3-server.js';
import { query } from '../support/scratch.js';
import { installAudit } from './audit.js';
import { PatientApi } from './patient-api.js';
import { ServiceProcess } from './service-process.js';

const WORKERS = 2;

export interface ClusterOptions {
  /** The folder that holds dist/ and migrations/. */
  root: string;
  mutation?: string;
  /** Left out, the product's default applies. */
  leaseSeconds?: number;
  hasRedis?: boolean;
  /** How many each process believes it has, so that a few files keep its parsers busy. */
  cores?: number;
}

/** PostgreSQL, maybe Redis, a bucket for originals, an API process and several workers. */
export class Cluster {
  api: PatientApi;
  folder: string;
  postgres: Awaited<ReturnType<typeof startPostgres>>;
  workers: ServiceProcess[] = [];
  /** Each may refuse the write of the blob with that SHA-256. */
  readonly blobRefusals = new Set<(hash: string) => boolean>();

  private redis?: Awaited<ReturnType<typeof startRedis>>;
  private env: Record<string, string>;
  private readonly processes: ServiceProcess[] = [];
  private readonly closers: (() => Promise<unknown>)[] = [];
  private starting?: Promise<void>;
  private stopped?: Promise<void>;

  constructor(private readonly options: ClusterOptions) {}

  start() {
    return (this.starting ??= this.startServers().then(() => this.startProcesses()));
  }

  stop() {
    return (this.stopped ??= (async () => {
      await Promise.allSettled(this.processes.map((process) => process.end()));
      await this.starting?.catch(() => undefined);
      for (const close of this.closers.reverse()) await close();
    })());
  }

  /** The logs of the processes that have ended without being told to. */
  get deaths() {
    return this.processes.filter((it) => !it.isAlive && !it.isDoomed).map(({ log }) => log);
  }

  async replace(worker: ServiceProcess, signal: NodeJS.Signals) {
    await worker.end(signal);
    const successor = this.spawn('worker');
    this.workers = [...this.workers.filter((other) => other !== worker), successor];
    await successor.ready();
  }

  /** An immediate shutdown writes no checkpoint, so the next start is a crash recovery. */
  async restartPostgres(mode: 'fast' | 'immediate', whileDown: () => Promise<unknown>) {
    if (mode === 'immediate') {
      const [{ data_directory: data }] = await query(this.postgres.url, 'SHOW data_directory');
      process.kill(parseInt(await readFile(join(data, 'postmaster.pid'), 'utf8')), 'SIGQUIT');
    }
    await this.postgres.restart(whileDown);
  }

  async emptyRedis(mode: 'flush' | 'restart', whileDown: () => Promise<unknown>) {
    if (mode === 'restart') return this.redis.restart(whileDown);
    const client = new Redis(this.redis.url);
    await client.flushall().finally(() => client.disconnect());
  }

  private async startServers() {
    this.folder = await mkdtemp(join(tmpdir(), 'headwater-chaos-'));
    this.closers.push(() => rm(this.folder, { recursive: true, force: true, maxRetries: 3 }));
    // Only processes crash here, never the machine, so nothing depends on the disk's cache.
    this.postgres = await startPostgres({ fsync: 'off' });
    this.closers.push(() => this.postgres.stop());
    if (this.options.hasRedis) {
      this.redis = await startRedis();
      this.closers.push(() => this.redis.stop());
    }
    const blobs = await startS3({ checksSignatures: false });
    this.closers.push(() => blobs.close());
    blobs.intercept = ({ operation, key }) => {
      const hash = operation === 'put' && /[0-9a-f]{64}/.exec(key)?.[0];
      const isRefused = hash && [...this.blobRefusals].some((refuses) => refuses(hash));
      return isRefused ? s3Error(507, 'InsufficientStorage') : undefined;
    };
    this.env = {
      PORT: '0',
      DATABASE_URL: this.postgres.url,
      REDIS_URL: this.redis?.url ?? '',
      HEADWATER_DATA_DIR: this.folder,
      HEADWATER_ADMIN_KEY: ADMIN_KEY,
      HEADWATER_SECRET_KEY: SECRET_KEY,
      HEADWATER_ALLOWED_HOSTS: '127.0.0.1',
      HEADWATER_LOG_LEVEL: 'warn',
      HEADWATER_REQUESTS_PER_SECOND: '100000',
      HEADWATER_BLOB_URL: `s3://${blobs.bucket}`,
      AWS_ENDPOINT_URL: blobs.endpoint,
      AWS_ACCESS_KEY_ID: blobs.accessKeyId,
      AWS_SECRET_ACCESS_KEY: blobs.secretAccessKey,
      AWS_EC2_METADATA_DISABLED: 'true',
    };
  }

  private async startProcesses() {
    const url = await this.spawn('api').ready();
    this.api = new PatientApi(url);
    await installAudit(this.postgres.url);
    this.workers = Array.from({ length: WORKERS }, () => this.spawn('worker'));
    await Promise.all(this.workers.map((worker) => worker.ready()));
  }

  private spawn(role: 'api' | 'worker') {
    if (this.stopped) throw new Error('The cluster has been stopped.');
    const { root, mutation = '', leaseSeconds = '', cores = '' } = this.options;
    const lease = { HEADWATER_LEASE_SECONDS: role === 'worker' ? String(leaseSeconds) : '' };
    const process = new ServiceProcess([root, role, mutation, String(cores)], {
      ...this.env,
      ...lease,
    });
    this.processes.push(process);
    return process;
  }
}
