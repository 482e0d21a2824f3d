import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '../../src/infra/database/embedded/embedded-postgres.js';
import { ADMIN_KEY } from '../../test/support/api.js';
import { serveHeadwater } from '../../test/support/command.js';
import { atEnd, query, scratchFolder } from '../../test/support/scratch.js';
import { cpuSeconds, timed, watchResident } from './usage.js';

/** Default settings, but for what reaching and driving it takes. */
export const subjectEnvironment = (more = {}) => ({
  PORT: '0',
  HEADWATER_DATA_DIR: scratchFolder(),
  HEADWATER_ADMIN_KEY: ADMIN_KEY,
  HEADWATER_ALLOWED_HOSTS: '127.0.0.1',
  ...more,
});

/** `headwater serve` on its embedded PostgreSQL. */
export async function startSubject(more?, options?) {
  const env = subjectEnvironment(more);
  const { api, child } = await serveHeadwater([], env, options);
  const postgres = await startEmbeddedPostgres(env.HEADWATER_DATA_DIR);
  atEnd(() => postgres.release());
  const sql = (text) => query(postgres.url, text);
  const postmaster = parseInt(
    readFileSync(join(env.HEADWATER_DATA_DIR, 'postgres/postmaster.pid'), 'utf8'),
  );
  const cpu = () => ({
    service: cpuSeconds(child.pid, postmaster),
    database: cpuSeconds(postmaster),
  });

  /** One run, from its request to its end. */
  async function sync(source, action = 'sync') {
    const before = cpu();
    const peak = watchResident(child.pid, postmaster);
    const { seconds, result: run } = await timed(async () =>
      api.ended(await api.post(`/v1/sources/${source.id}/${action}`)),
    );
    const [residentMb, after] = [peak(), cpu()];
    if (run.status === 'failed') throw new Error(run.error.message);
    const [serviceCpu, databaseCpu] = [
      after.service - before.service,
      after.database - before.database,
    ];
    return { seconds, counts: run.counts, residentMb, serviceCpu, databaseCpu };
  }

  const add = (source) => api.post('/v1/sources', { schedule: null, ...source });
  const watchMemory = () => watchResident(child.pid, postmaster);
  return { api, sql, add, sync, cpu, watchMemory };
}
