import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { KeysService } from '../../src/modules/auth/keys.service.js';
import { TenantsService } from '../../src/modules/auth/tenants.service.js';
import { PushUrlsRepository } from '../../src/modules/sources/push/push-urls.repository.js';
import { PushWorker } from '../../src/modules/sources/push/push-worker.js';
import { startHeadwater } from '../support/headwater.js';
import { until } from '../support/until.js';

let headwater;
let api;

beforeAll(async () => {
  headwater = await startHeadwater();
  ({ api } = headwater);
});

async function pushable() {
  const { source, remote } = await headwater.addSource({ 'a.md': 'A' });
  const path = `/v1/sources/${source.id}/push-url`;
  const { url } = await api.post(path);
  const runs = () => api.list(`/v1/sources/${source.id}/runs`);
  const endOfRun = async (number) => api.ended(await until(async () => (await runs()).at(-number)));
  return { source, remote, path, url, runs, endOfRun };
}

const call = async (url, init = {}) => (await fetch(url, { method: 'POST', ...init })).status;

/** Looks for pushes as if the wait for the rest of their burst were over. */
async function sweep() {
  await headwater.database.query("UPDATE push_urls SET pushed_at = now() - interval '1 hour'");
  const due = await headwater.app.get(PushUrlsRepository).findDue(headwater.database);
  for (const { key } of due) await headwater.app.get(PushWorker).queueRun(key);
}

const moveRunsEnd = ({ id }, interval) =>
  headwater.database.query(
    'UPDATE runs SET finished_at = now() + $2::interval WHERE source_id = $1',
    [id, interval],
  );

describe('a push URL', () => {
  it('starts a sync without a key, and takes no content from the body', async () => {
    const { source, path, url, endOfRun } = await pushable();

    expect(await call(url, { body: '{"key":"planted.md","text":"Planted"}' })).toBe(202);

    expect(await endOfRun(1)).toMatchObject({ trigger: 'push', status: 'succeeded' });
    expect(await api.texts(source)).toEqual({ 'a.md': 'A' });
    expect((await api.get(path)).pushedAt).not.toBeNull();
  });

  it.each([
    ['broken JSON', 'application/json', () => '{"a":'],
    ['XML', 'text/xml', () => '<event/>'],
    ['a malformed type', 'no type', () => 'text'],
    ['more bytes than other routes take', 'image/png', () => randomBytes(6_000_000)],
    ['a body in chunks', 'text/plain', () => Readable.from([Buffer.from('a'), Buffer.from('b')])],
  ])('takes %s, and any query', async (_name, type, body) => {
    const { url } = await pushable();
    const init = { headers: { 'content-type': type }, body: body(), duplex: 'half' };

    expect(await call(`${url}?name=%00`, init)).toBe(202);
  });

  it('joins a burst into one run, which waits while the source is paused', async () => {
    const { source, url, runs } = await pushable();
    await api.post(`/v1/sources/${source.id}/pause`);

    const statuses = await Promise.all(Array.from({ length: 30 }, () => call(url)));
    await sweep();
    expect(await runs()).toEqual([]);
    await api.post(`/v1/sources/${source.id}/resume`);
    await Promise.all([sweep(), sweep()]);
    await api.ended((await runs())[0]);
    await moveRunsEnd(source, '-1 minute');
    await sweep();

    expect(new Set(statuses)).toEqual(new Set([202]));
    expect(await runs()).toHaveLength(1);
  });

  it('answers a call during its run with another, but only after a rest', async () => {
    const { source, remote, url, runs, endOfRun } = await pushable();
    let runsMeanwhile;
    remote.beforeFetch = async (key) => {
      if (key !== 'a.md') return;
      remote.put('0.md', 'Late');
      await call(url);
      await sweep();
      runsMeanwhile = await runs();
    };
    await call(url);
    await endOfRun(1);

    await sweep();
    expect(runsMeanwhile).toHaveLength(1);
    expect(await runs()).toHaveLength(1);
    await moveRunsEnd(source, '-10 seconds');

    expect((await endOfRun(2)).trigger).toBe('push');
    expect(await api.texts(source)).toEqual({ '0.md': 'Late', 'a.md': 'A' });
  });

  it('is shown once, and stops working when it is rotated or removed', async () => {
    const { path, url } = await pushable();
    const stored = [await api.get(path), await headwater.database.query('SELECT * FROM push_urls')];
    expect(JSON.stringify(stored)).not.toContain(url.slice(-20));
    expect((await api.request('POST', path)).status).toBe(409);

    const rotated = await api.post(`${path}/rotate`);
    expect([await call(url), await call(rotated.url)]).toEqual([404, 202]);

    await api.delete(path);
    expect(await call(rotated.url)).toBe(404);
    expect((await api.request('POST', `${path}/rotate`)).status).toBe(404);
  });

  it('goes with its source', async () => {
    const { source, url } = await pushable();

    await api.delete(`/v1/sources/${source.id}`);

    expect(await call(url)).toBe(404);
  });

  it('is out of reach of other tenants', async () => {
    const { path, url } = await pushable();
    const keys = headwater.app.get(KeysService);
    const { key } = await keys.create(await headwater.app.get(TenantsService).ensure('other'), {
      name: 'a',
      role: 'admin',
    });

    for (const [method, end] of [
      ['GET', ''],
      ['POST', ''],
      ['POST', '/rotate'],
      ['DELETE', ''],
    ]) {
      expect((await api.as(key).request(method, path + end)).status).toBe(404);
    }
    expect(await call(url)).toBe(202);
  });
});
