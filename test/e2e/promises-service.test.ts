import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { KeysService } from '../../src/modules/auth/keys.service.js';
import { TenantsService } from '../../src/modules/auth/tenants.service.js';
import { ConnectorError } from '../../src/base/errors.js';
import { RunClaimer } from '../../src/modules/runs/run-claimer.js';
import { LeaseLostError } from '../../src/modules/runs/lease.js';
import { startHeadwater } from '../support/headwater.js';
import { serve } from '../support/http-server.js';
import { stall } from '../support/memory-connector.js';
import { numbered } from '../support/numbered.js';
import { atEnd, scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

let headwater, api;
beforeAll(async () => {
  headwater = await startHeadwater();
  api = headwater.api;
});

describe('promise 5: a crash loses nothing and repeats little', () => {
  it('never lets a checkpoint pass an item that is not committed', async () => {
    const { source, remote } = await headwater.addSource(numbered(12));
    remote.beforeFetch = (key, context) => key === '004.md' && stall(context);
    const run = await api.post(`/v1/sources/${source.id}/sync`);
    await until(async () => (await api.documents(source)).length === 11);
    await api.post(`/v1/runs/${run.id}/cancel`);
    remote.beforeFetch = () => undefined;
    remote.calls = [];

    await api.sync(source);

    expect(remote.calls[0]).toBe('load after 002.md');
    expect(remote.fetched).toEqual(['004.md']);
  });

  it('commits documents, feed entries and checkpoint together or not at all', async () => {
    const { api, addSource, database } = await startHeadwater();
    const { source, remote, reader } = await addSource(numbered(7));
    await database.query('ALTER TABLE changes RENAME TO out_of_reach');

    expect((await api.sync(source)).status).toBe('failed');
    expect(await api.documents(source)).toEqual([]);
    await database.query('ALTER TABLE out_of_reach RENAME TO changes');
    remote.calls = [];
    await api.sync(source);
    await reader.catchUp();

    expect(remote.calls[0]).toBe('load');
    expect(reader.texts).toEqual(numbered(7));
  });

  it('hands a run back when its worker stops, and the next worker goes on with it', async () => {
    const first = await startHeadwater();
    const { source, remote } = await first.addSource(numbered(9));
    remote.beforePage = (_listing, index, context) => index === 2 && stall(context);
    const run = await first.api.post(`/v1/sources/${source.id}/sync`);
    await until(() => remote.fetched.length === 6);
    await first.stop();
    remote.beforePage = () => undefined;

    const { api } = await startHeadwater(first.env);

    expect(await api.ended(run)).toMatchObject({
      status: 'succeeded',
      counts: { listed: 9, added: 9, unchanged: 0 },
    });
    expect(remote.calls).toContain('load after 005.md');
    expect(remote.fetched).toHaveLength(9);
  });
});

describe('promise 6: one run per source at a time, across all workers', () => {
  it('runs requests one after another on two workers, and joins those that wait', async () => {
    await startHeadwater(headwater.env, { worker: true });
    const { source, remote } = await headwater.addSource({ 'a.md': 'A' });
    let proceed;
    const gate = new Promise((resolve) => (proceed = resolve));
    remote.beforePage = () => gate;
    const first = await api.post(`/v1/sources/${source.id}/sync`);
    await until(() => remote.calls.length > 0);

    const waiting = await Promise.all(
      [1, 2, 3].map(() => api.post(`/v1/sources/${source.id}/sync`)),
    );
    proceed();
    const [earlier, later] = [await api.ended(first), await api.ended(waiting[0])];

    expect(new Set(waiting.map(({ id }) => id)).size).toBe(1);
    expect(later.startedAt >= earlier.finishedAt).toBe(true);
    expect(remote.calls).toEqual(['load', 'fetch a.md', 'load']);
  });

  it('refuses the writes of a stalled worker whose run another has taken over', async () => {
    const idle = await startHeadwater({ REDIS_URL: '' }, { api: true });
    const { source } = await idle.addSource();
    await idle.api.post(`/v1/sources/${source.id}/sync`);
    const claim = () => idle.app.get(RunClaimer).claimNext(source.id);
    const stalled = await claim();
    expect(await claim()).toBeUndefined();

    await idle.database.query("UPDATE sources SET lease_expires_at = now() - interval '1s'");
    const successor = await claim();

    expect(successor.run.id).toBe(stalled.run.id);
    await expect(stalled.lease.write(async () => 'written')).rejects.toThrow(LeaseLostError);
    await expect(successor.lease.write(async () => 'written')).resolves.toBe('written');
  });

  it('rebuilds a lost queue from PostgreSQL', async () => {
    const idle = await startHeadwater({ REDIS_URL: '' }, { api: true });
    const { source } = await idle.addSource({ 'a.md': 'A' });
    const run = await idle.api.post(`/v1/sources/${source.id}/sync`);
    await idle.stop();

    const { database } = await startHeadwater(idle.env, {});
    await database.query('DROP SCHEMA bullmq CASCADE');
    const { api } = await startHeadwater(idle.env);

    expect((await api.ended(run)).counts.added).toBe(1);
  });

  it('keeps the schedule after a failed run', async () => {
    const { source, remote } = await headwater.addSource({ 'a.md': 'A' });
    remote.beforePage = () => Promise.reject(new ConnectorError('unreachable', 'Down.'));
    await api.patch(`/v1/sources/${source.id}`, { schedule: { every: '5s' } });
    await until(async () => (await api.get(`/v1/sources/${source.id}`)).status === 'failing');

    remote.beforePage = () => undefined;

    await until(async () => (await api.documents(source)).length === 1);
    await api.post(`/v1/sources/${source.id}/pause`);
    expect((await api.list(`/v1/sources/${source.id}/runs`)).at(-1)).toMatchObject({
      status: 'failed',
      trigger: 'schedule',
    });
  });

  it('runs no more of a tenant at once than its limit', async () => {
    const { api, addSource } = await startHeadwater({
      HEADWATER_TENANT_CONCURRENCY: '1',
      REDIS_URL: '',
    });
    const sources = await Promise.all([1, 2].map(() => addSource(numbered(7))));

    const runs = await Promise.all(sources.map(({ source }) => api.sync(source)));

    const [first, second] = runs.sort((a, b) => a.startedAt.localeCompare(b.startedAt));
    expect(second.startedAt >= first.finishedAt).toBe(true);
  });
});

describe('promise 8: the feed never skips', () => {
  it('shows no later commit before an earlier one that is still open', async () => {
    const { api, addSource, database } = await startHeadwater();
    const slow = await addSource({ 'slow.md': 'Slow' }, { knowledgeBase: 'shared' });
    const quick = await addSource({ 'quick.md': 'Quick' }, { knowledgeBase: 'shared' });
    // Holds the slow source's commit open after it has taken its sequence numbers.
    await database.query(`
      CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(1); RETURN NULL; END'`);
    await database.query(`
      CREATE CONSTRAINT TRIGGER dawdle AFTER INSERT ON documents INITIALLY DEFERRED
      FOR EACH ROW WHEN (NEW.key = 'slow.md') EXECUTE FUNCTION dawdle()`);
    const slowRun = api.sync(slow.source);
    await until(
      async () =>
        (await database.query("SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'")).length,
    );

    await api.sync(quick.source);
    await quick.reader.catchUp();
    await slowRun;
    await quick.reader.catchUp();

    expect(quick.reader.texts).toEqual({ 'slow.md': 'Slow', 'quick.md': 'Quick' });
  });
});

describe('promise 9: memory is flat', () => {
  it('stops listing while downloads are backed up, and bounds those', async () => {
    const { source, remote } = await headwater.addSource(numbered(3000));
    remote.pageSize = 100;
    let pages = 0;
    remote.beforePage = () => void (pages += 1);
    remote.beforeFetch = (_key, context) => stall(context);

    const run = await api.post(`/v1/sources/${source.id}/sync`);
    await until(async () => (await api.get(`/v1/runs/${run.id}`)).counts.listed > 900);
    await api.post(`/v1/runs/${run.id}/cancel`);

    expect(pages).toBeLessThanOrEqual(11);
    expect(remote.fetched).toHaveLength(8);
  });

  it('spools a large download to disk, and gives up on one that outgrows its limit', async () => {
    const { api, addSource, env } = await startHeadwater();
    const { source, remote } = await addSource(
      { 'endless.txt': 'x' },
      { filter: { maxBytes: 2_000_000 } },
    );
    const spooled = () => readdirSync(join(env.HEADWATER_DATA_DIR, 'spool')).length;
    let mostSpooled = 0;
    async function* endless() {
      for (;;) {
        yield Buffer.alloc(100_000, 'a');
        mostSpooled = Math.max(mostSpooled, spooled());
      }
    }
    remote.beforeFetch = () => ({ body: endless() });

    await api.sync(source);

    expect(await api.documents(source)).toMatchObject([{ error: { code: 'too_large' } }]);
    expect([mostSpooled, spooled()]).toEqual([1, 0]);
  });
});

describe('promise 10: tenants are apart, secrets stay in', () => {
  it("answers 404 for every one of another tenant's ids, and lists none of them", async () => {
    const { source, remote } = await headwater.addSource({ 'a.md': 'A' });
    const run = await api.sync(source);
    const [document] = await api.documents(source);
    const key = await api.post('/v1/keys');
    const keys = headwater.app.get(KeysService);
    const stranger = api.as(
      (
        await keys.create(await headwater.app.get(TenantsService).ensure('other'), {
          name: 'k',
          role: 'admin',
        })
      ).key,
    );
    const ids = { sources: source.id, runs: run.id, documents: document.id, keys: key.id };
    const bodies = { updateSource: {}, approveHeld: { through: 0 } };

    const { paths } = await api.get('/openapi.json');
    const routes = Object.entries(paths).flatMap(([path, methods]) => {
      const id = ids[/^\/v1\/(\w+)\/\{id\}/.exec(path)?.[1]];
      return id
        ? Object.entries(methods).map(([method, { operationId }]) => [
            method.toUpperCase(),
            path.replace('{id}', id),
            bodies[operationId],
          ])
        : [];
    });

    expect(routes.length).toBeGreaterThan(18);
    for (const route of routes)
      expect([route, (await stranger.request(...route)).status]).toEqual([route, 404]);
    for (const list of ['sources', 'documents', 'knowledge-bases'])
      expect(await stranger.list(`/v1/${list}`)).toEqual([]);
    expect(await stranger.reader({ knowledgeBase: remote.name }).catchUp()).toEqual([]);
    const borrowing = { config: { remote: remote.name }, sourceId: source.id };
    expect((await stranger.request('POST', '/v1/connectors/memory/test', borrowing)).status).toBe(
      404,
    );
  });

  it('keeps a secret out of every answer and every table', async () => {
    const password = 'pass word/that "leaks"';
    const { source, remote } = await headwater.addSource({ 'a.md': 'A' });
    const patched = await api.patch(`/v1/sources/${source.id}`, { config: { password } });
    const leak = () =>
      Promise.reject(
        new ConnectorError('remote', `No: ${password} ${encodeURIComponent(password)}`),
      );
    remote.describe('a.md', { locator: { password } });
    remote.pageSize = 0;
    remote.onTest = remote.beforeFetch = leak;
    remote.beforePage = (_listing, index) =>
      index ? leak() : { items: [remote.entries.get('a.md').item], checkpoint: { password } };

    const run = await api.sync(source);
    const tables = await headwater.database.query(
      "SELECT query_to_xml(format('SELECT * FROM %I.%I', schemaname, tablename), false, false, '')::text AS rows FROM pg_tables WHERE schemaname IN ('public', 'bullmq')",
    );
    const seen = JSON.stringify([
      ...[patched, run, tables],
      await api.post(`/v1/sources/${source.id}/test`),
      await api.list(`/v1/runs/${run.id}/logs`),
      await api.documents(source),
    ]);

    expect(run).toMatchObject({
      counts: { failed: 1 },
      error: { message: 'No: ******** ********' },
    });
    expect(patched.config.password).toBe('********');
    expect(seen).not.toContain('leaks');
  });

  it('sends a stored secret to a changed host only when it is entered again', async () => {
    const { source, remote } = await headwater.addSource();
    const path = `/v1/sources/${source.id}`;
    const sent = [];
    remote.onTest = ({ host, password }) => void sent.push([host, password]);
    await api.patch(path, { config: { host: 'first', password: 'stored' } });

    for (const config of [{ note: 'left out' }, { password: '********' }]) {
      await api.patch(path, { config });
      await api.post(`${path}/test`);
    }
    const draft = {
      sourceId: source.id,
      config: { remote: remote.name, host: 'second', password: '********' },
    };
    const refusals = [
      await api.request('PATCH', path, { config: { host: 'second' } }),
      await api.request('PATCH', path, { config: { host: null } }),
      await api.request('POST', '/v1/connectors/memory/test', draft),
    ];
    await api.patch(path, { config: { host: 'second', password: 'entered' } });
    await api.post(`${path}/test`);

    for (const { body } of refusals) {
      expect(body.errors).toEqual([
        { path: 'config.password', message: 'Enter this secret again, as host has changed' },
      ]);
    }
    expect(sent).toEqual([
      ['first', 'stored'],
      ['first', 'stored'],
      ['second', 'entered'],
    ]);
  });
});

describe("promise 11: no way into the host's network or disk", () => {
  it('refuses a loopback host, and names the setting that allows it', async () => {
    const server = await serve(() => ({ body: '' }));
    atEnd(server.close);
    const configs = { s3: { bucket: 'docs', endpoint: server.url }, rss: { url: server.url } };

    for (const [type, config] of Object.entries(configs)) {
      expect(await api.post(`/v1/connectors/${type}/test`, { config })).toEqual({
        ok: false,
        error: { code: 'blocked', message: expect.stringContaining('HEADWATER_ALLOWED_HOSTS') },
      });
    }
    expect(server.requests).toEqual([]);
  });

  it('refuses a folder outside the roots, and names the setting that allows it', async () => {
    const config = { path: scratchFolder({ 'a.md': 'A' }) };

    const run = await api.sync(
      await api.post('/v1/sources', { type: 'folder', config, schedule: null }),
    );

    expect(run.error).toEqual({
      code: 'blocked',
      message: expect.stringContaining('HEADWATER_FOLDER_ROOTS'),
    });
  });
});
