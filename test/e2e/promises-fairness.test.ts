import { jest } from '@jest/globals';
import { startHeadwater } from '../support/headwater.js';
import { stall } from '../support/memory-connector.js';
import { numbered } from '../support/numbered.js';
import { until } from '../support/until.js';

let headwater, api;
beforeAll(async () => {
  headwater = await startHeadwater({ HEADWATER_CONCURRENCY: '1', REDIS_URL: '' });
  api = headwater.api;
});

describe('nothing blocks the rest', () => {
  it.each([
    ['text', 'texts', "markdown <> 'Refused'"],
    ['description', 'documents', "title <> 'Refused'"],
  ])(
    'fails alone an item whose %s the database refuses, and mends it later',
    async (_, table, check) => {
      const { database, addSource } = headwater;
      await database.query(`ALTER TABLE ${table} ADD CONSTRAINT picky CHECK (${check}) NOT VALID`);
      const { source, remote } = await addSource(numbered(8));
      remote.put('004.md', 'Refused', { title: 'Refused' });

      const run = await api.sync(source);
      await database.query(`ALTER TABLE ${table} DROP CONSTRAINT picky`);

      expect(run).toMatchObject({ status: 'partial', counts: { added: 7, failed: 1 } });
      expect(await api.sync(source)).toMatchObject({ status: 'succeeded', counts: { added: 1 } });
    },
  );

  it('gives a waiting source the place of a run that does not end, which goes on later', async () => {
    const huge = await headwater.addSource(numbered(4));
    const small = await headwater.addSource(numbered(1));
    huge.remote.beforeFetch = (_key, context) => stall(context);
    const run = await api.post(`/v1/sources/${huge.source.id}/sync`);
    await until(() => huge.remote.fetched.length === 4);
    huge.remote.beforeFetch = () => undefined;
    const now = performance.now.bind(performance);
    jest.spyOn(performance, 'now').mockImplementation(() => now() + 15_000);

    expect((await api.sync(small.source)).status).toBe('succeeded');

    await until(async () => (await api.get(`/v1/runs/${run.id}`)).status === 'succeeded');
    expect(await api.documents(huge.source)).toHaveLength(4);
  });

  it('refuses a schedule of every second, and opens a source that has one stored', async () => {
    const schedule = { cron: '@secondly', timezone: 'UTC' };
    await expect(headwater.addSource({}, { schedule })).rejects.toThrow('at least 5 seconds');

    const { source } = await headwater.addSource();
    await headwater.database.query('UPDATE sources SET schedule = $2 WHERE id = $1', [
      source.id,
      schedule,
    ]);

    expect((await api.get(`/v1/sources/${source.id}`)).schedule).toEqual(schedule);
    expect((await api.patch(`/v1/sources/${source.id}`, { name: 'Kept' })).name).toBe('Kept');
  });
});
