import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { startPostgres } from '../../test/real/servers/postgres.js';
import { startRedis } from '../../test/real/servers/redis.js';
import { serveHeadwater } from '../../test/support/command.js';
import { SECRET_KEY } from '../../test/support/fresh-environment.js';
import { atEnd } from '../../test/support/scratch.js';
import { until } from '../../test/support/until.js';
import { subjectEnvironment } from './subject.js';

const MAIN = fileURLToPath(new URL('../../dist/main.js', import.meta.url));
const CONNECTIONS_PER_PROCESS = 20;

/** Bound to one core, it has one parser. */
async function startWorker(core, env, nodeArgs) {
  const args = ['--cpu-list', String(core), process.execPath, ...nodeArgs, MAIN, 'worker'];
  const child = spawn('taskset', args, { env: { ...process.env, ...env } });
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  const exited = once(child, 'close');
  atEnd(() => (child.kill('SIGKILL'), exited));
  await until(() => {
    if (child.exitCode !== null) throw new Error(`A worker exited: ${log}`);
    return log.includes('The worker is ready');
  }, 300_000);
  return { pid: child.pid, hasSeen: (others) => log.includes(`"workers":${others}`) };
}

/** Debian's PostgreSQL, maybe Redis, an API process, and workers that share a data folder. */
export async function startCluster({ workers: count, hasRedis = false, nodeArgs = [], more = {} }) {
  const postgres = await startPostgres({
    max_connections: String((count + 2) * CONNECTIONS_PER_PROCESS),
  });
  atEnd(() => postgres.stop());
  const redis = hasRedis ? await startRedis() : undefined;
  atEnd(() => redis?.stop());
  const env = subjectEnvironment({
    DATABASE_URL: postgres.url,
    REDIS_URL: redis?.url ?? '',
    HEADWATER_SECRET_KEY: SECRET_KEY,
    HEADWATER_LOG_LEVEL: 'info',
    ...more,
  });
  const { api } = await serveHeadwater(['--no-worker'], env);
  const workers = await Promise.all(
    Array.from({ length: count }, (_, index) =>
      startWorker(index % availableParallelism(), env, nodeArgs),
    ),
  );
  await until(() => count === 1 || workers.every(({ hasSeen }) => hasSeen(count - 1)));
  return { api, pids: workers.map(({ pid }) => pid) };
}
