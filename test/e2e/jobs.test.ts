import { jest } from '@jest/globals';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { dataLayout } from '../../src/infra/database/embedded/layout.js';
import { Jobs } from '../../src/infra/jobs/jobs.js';
import { Queues } from '../../src/infra/jobs/queues.js';
import { startHeadwater } from '../support/headwater.js';
import { serve } from '../support/http-server.js';
import { numbered } from '../support/numbered.js';
import { atEnd, scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

const LOOPBACK = { HEADWATER_ALLOWED_HOSTS: '127.0.0.1' };

/** A kind with more work than it has places, none of which ends. Gives the keys that have begun. */
function registerEndlessKind(jobs) {
  const begun = [];
  jobs.register({
    name: 'endless',
    everySeconds: 1,
    concurrency: 8,
    findDue: async () => Array.from({ length: 50 }, (_, index) => ({ key: `job${index}` })),
    handle(key, stopping) {
      begun.push(key);
      return once(stopping, 'abort');
    },
  });
  return begun;
}

/** A source and a receiver of its webhook, in a process whose jobs have not been started. */
async function startIdle() {
  const headwater = await startHeadwater(LOOPBACK, { api: true, worker: false });
  const { source } = await headwater.addSource(numbered(2));
  const { url, requests, close } = await serve(() => ({ status: 204 }));
  atEnd(close);
  await headwater.api.post('/v1/webhooks', { url, events: ['run.ended'] });
  return { ...headwater, jobs: headwater.app.get(Jobs), source, requests };
}

it('runs syncs and delivers webhooks while another kind has all its places taken', async () => {
  const { api, jobs, source, requests } = await startIdle();
  const begun = registerEndlessKind(jobs);
  jobs.start();
  await until(() => begun.length >= 8);

  expect((await api.sync(source)).status).toBe('succeeded');
  await until(() => requests.length > 0);
  expect(begun).toHaveLength(8);
});

it('delivers webhooks while the queue does not answer, and keeps runs for its return', async () => {
  const { api, app, jobs, source, requests } = await startIdle();
  const add = jest.spyOn(app.get(Queues), 'add').mockRejectedValue(new Error('no answer'));
  const begun = registerEndlessKind(jobs);
  await api.post(`/v1/sources/${source.id}/sync`);
  await jobs.runNow('runs', source.id);
  const waiting = await api.post(`/v1/sources/${source.id}/sync`);
  jobs.start();

  await until(() => requests.length > 0 && add.mock.calls.length > 10);
  expect(new Set(begun).size).toBe(8);
  expect(begun).toHaveLength(8);
  expect((await api.get(`/v1/runs/${waiting.id}`)).status).toBe('queued');

  add.mockRestore();
  await until(async () => (await api.get(`/v1/runs/${waiting.id}`)).status === 'succeeded');
});

it('stops the embedded PostgreSQL after a start that fails, late or early', async () => {
  const occupant = await serve(() => ({ status: 204 }));
  atEnd(occupant.close);
  const embedded = { DATABASE_URL: undefined, HEADWATER_DATA_DIR: scratchFolder() };
  const { versionFile, pidFile } = dataLayout(embedded.HEADWATER_DATA_DIR);

  for (const [settings, cause] of [
    [{ PORT: new URL(occupant.url).port }, /is in use/],
    [{ HEADWATER_SECRET_KEY: Buffer.alloc(32, 'other').toString('base64') }, /does not match/],
  ]) {
    await expect(startHeadwater({ ...embedded, ...settings })).rejects.toThrow(cause);
    expect([existsSync(versionFile), existsSync(pidFile)]).toEqual([true, false]);
  }
});
