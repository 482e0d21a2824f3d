import { jest } from '@jest/globals';
import { once } from 'node:events';
import { existsSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import pg from 'pg';
import { KeysService } from '../../src/modules/auth/keys.service.js';
import { TenantsService } from '../../src/modules/auth/tenants.service.js';
import { BlobStore } from '../../src/modules/documents/blobs/blob-store.js';
import { BlobBackends } from '../../src/modules/documents/blobs/blob-backends.js';
import { BLOBS_LOCK } from '../../src/infra/database/advisory-locks.js';
import { Maintenance } from '../../src/modules/operations/maintenance/maintenance.js';
import { checkOriginalsInBucket } from '../support/bucket-checks.js';
import { freePort } from '../support/free-port.js';
import { startHeadwater } from '../support/headwater.js';
import {
  ageBlobs,
  blobFiles,
  bucketSettings,
  runMaintenance,
  largePage,
  originalsOf,
  page,
} from '../support/originals.js';
import { s3Error, startS3 } from '../support/s3-server.js';
import { atEnd, cleanUp, scratchDatabase } from '../support/scratch.js';

afterEach(cleanUp);

/** Stops a caller until the test lets it go on. */
function gate() {
  let arrive, open;
  const reached = new Promise((resolve) => (arrive = resolve));
  const opened = new Promise((resolve) => (open = resolve));
  atEnd(open);
  return { reached, open, pass: () => (arrive(), opened) };
}

async function metricsOf(api) {
  const lines = (await api.get('/metrics')).split('\n').filter((line) => /^\w/.test(line));
  return Object.fromEntries(lines.map((line) => [line.split(' ')[0], Number(line.split(' ')[1])]));
}

describe('/metrics', () => {
  it('covers the work of a separate worker, and shows what waits for one', async () => {
    const { api, env, addSource } = await startHeadwater({}, { api: true, worker: false });
    const { source } = await addSource({ 'a.md': 'A', 'b.md': 'B', 'c.exe': 'C' });
    const run = await api.post(`/v1/sources/${source.id}/sync`);
    const waiting = await metricsOf(api);

    await startHeadwater(env, { api: false, worker: true });
    await api.ended(run);
    await api.sync(source);

    expect(waiting).toMatchObject({ headwater_runs_waiting: 1, headwater_runs_running: 0 });
    expect(waiting.headwater_run_delay_seconds).toBeGreaterThan(0);
    expect(await metricsOf(api)).toMatchObject({
      'headwater_sources{type="memory",status="idle"}': 1,
      'headwater_documents{type="memory",status="ready"}': 2,
      'headwater_documents{type="memory",status="skipped"}': 1,
      'headwater_runs_total{type="memory",status="succeeded"}': 2,
      'headwater_items_total{type="memory",outcome="listed"}': 6,
      'headwater_items_total{type="memory",outcome="downloaded"}': 2,
      headwater_runs_waiting: 0,
      headwater_run_delay_seconds: 0,
      headwater_changes_total: 4,
    });
  });

  it("is for a tenant's own admins, and its counters outlive a source", async () => {
    const { api, app, addSyncedSource } = await startHeadwater();
    const { source } = await addSyncedSource({ 'a.md': 'A' });
    const keys = app.get(KeysService);
    const other = await keys.create(await app.get(TenantsService).ensure('other'), {
      name: 'Other',
      role: 'admin',
    });
    const reader = await api.post('/v1/keys', { name: 'Reader', role: 'reader' });

    expect((await fetch(`${api.url}/metrics`)).status).toBe(401);
    expect((await api.as(reader.key).request('GET', '/metrics')).status).toBe(403);
    expect(Object.values(await metricsOf(api.as(other.key)))).toEqual([0, 0, 0, 0, 0, 0]);
    await api.delete(`/v1/sources/${source.id}`);
    expect(await metricsOf(api)).toMatchObject({
      'headwater_items_total{type="memory",outcome="added"}': 1,
    });
  });
});

describe('/ready', () => {
  it('is 503 while the database hangs, and 200 again afterwards', async () => {
    const url = new URL(await scratchDatabase());
    const target = { host: url.hostname, port: Number(url.port) };
    let hangs = false;
    const clients = [];
    const relay = createServer((client) => {
      const server = connect(target);
      clients.push(client);
      client.on('data', (bytes) => hangs || server.write(bytes));
      client.on('close', () => server.destroy()).on('error', () => undefined);
      server.on('error', () => client.destroy()).pipe(client);
    });
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    atEnd(() => (relay.close(), clients.forEach((client) => client.destroy())));
    url.host = `127.0.0.1:${relay.address().port}`;
    const { api } = await startHeadwater({ DATABASE_URL: url.href }, { api: true, worker: false });
    const statusOf = async (path) => (await fetch(api.url + path)).status;
    expect(await statusOf('/ready')).toBe(200);

    hangs = true;
    expect(await Promise.all(['/ready', '/ready', '/health'].map(statusOf))).toEqual([
      503, 503, 200,
    ]);
    hangs = false;

    expect(await statusOf('/ready')).toBe(200);
  });
});

describe('originals in S3', () => {
  async function newBucket() {
    const server = await startS3();
    atEnd(() => server.close());
    return { server, config: server.config, keys: () => [...server.objects.keys()] };
  }

  checkOriginalsInBucket(newBucket);

  it('does not start where nothing listens at the endpoint', async () => {
    const { config } = await newBucket();
    const endpoint = `http://127.0.0.1:${await freePort()}`;

    await expect(startHeadwater(bucketSettings({ ...config, endpoint }))).rejects.toThrow(
      /^Cannot keep originals in the bucket "docs": .*connect ECONNREFUSED/,
    );
  });

  it('fails only the items whose writes are refused, and stores them in the next run', async () => {
    const { server, config } = await newBucket();
    const { api, addSource } = await startHeadwater(bucketSettings(config));
    const texts = { 'a.html': page('A'), 'large.html': largePage('B'), 'plain.md': 'C' };
    const { source } = await addSource(texts);

    server.intercept = ({ operation }) =>
      operation === 'put' ? s3Error(403, 'AccessDenied') : undefined;
    expect((await api.sync(source)).counts).toMatchObject({ added: 1, failed: 2 });
    server.intercept = undefined;
    await api.sync(source);

    expect(await originalsOf(api, source)).toEqual(texts);
  });
});

describe('the clearing of blobs', () => {
  /** One blob that nothing has referred to for hours. */
  async function withUnusedBlob() {
    const headwater = await startHeadwater();
    const { source, remote } = await headwater.addSyncedSource({ 'a.html': page('A') });
    remote.remove('a.html');
    await headwater.api.sync(source);
    await ageBlobs(headwater);
    return { ...headwater, source, remote };
  }

  it('spares a blob whose document is not committed yet, however long that takes', async () => {
    const headwater = await startHeadwater();
    const { api, app, database } = headwater;
    const { source } = await headwater.addSource({ 'a.html': page('A') });
    const [blobs, afterPut] = [app.get(BlobStore), gate()];
    const put = blobs.put.bind(blobs);
    jest.spyOn(blobs, 'put').mockImplementation((download) => put(download).then(afterPut.pass));

    const run = api.sync(source);
    await afterPut.reached;
    await ageBlobs(headwater);
    await database.query("UPDATE runs SET started_at = started_at - interval '2 hours'");
    await runMaintenance(headwater);
    afterPut.open();
    await run;

    expect(await originalsOf(api, source)).toEqual({ 'a.html': page('A') });
  });

  it('spares an unused blob that a run has just put again', async () => {
    const headwater = await withUnusedBlob();
    const { api, app, source, remote } = headwater;
    const [backends, afterLook] = [app.get(BlobBackends), gate()];
    jest.spyOn(backends, 'has').mockImplementation(() => afterLook.pass().then(() => true));

    remote.put('b.html', page('A'));
    const run = api.sync(source);
    await afterLook.reached;
    await runMaintenance(headwater);
    afterLook.open();
    await run;

    expect(await originalsOf(api, source)).toEqual({ 'b.html': page('A') });
  });

  it('cannot hit bytes that were stored again while its removal was on the way', async () => {
    const headwater = await withUnusedBlob();
    const { api, app, source, remote } = headwater;
    const [backends, beforeRemoval] = [app.get(BlobBackends), gate()];
    const remove = backends.remove.bind(backends);
    await app.get(Maintenance).stop();
    jest
      .spyOn(backends, 'remove')
      .mockImplementation((name) => beforeRemoval.pass().then(() => remove(name)));

    const maintenance = runMaintenance(headwater);
    await beforeRemoval.reached;
    remote.put('b.html', page('A'));
    await api.sync(source);
    beforeRemoval.open();
    await maintenance;

    expect(await originalsOf(api, source)).toEqual({ 'b.html': page('A') });
    expect(blobFiles(headwater.env)).toHaveLength(1);
  });

  it('waits for the end of a backup, and then takes any number of blobs', async () => {
    const headwater = await withUnusedBlob();
    await headwater.database.query(
      `INSERT INTO blobs SELECT md5(n::text), n, now() - interval '1 day' FROM generate_series(1, 1500) n`,
    );
    const backup = new pg.Client(headwater.env.DATABASE_URL);
    await backup.connect();
    await backup.query('SELECT pg_advisory_lock_shared($1)', [BLOBS_LOCK]);

    await runMaintenance(headwater);
    expect(blobFiles(headwater.env)).toHaveLength(1);
    await backup.query('SELECT pg_advisory_unlock_all()');
    await backup.end();
    await runMaintenance(headwater);

    expect(blobFiles(headwater.env)).toEqual([]);
    expect(await headwater.database.query('SELECT name FROM blobs')).toEqual([]);
  });

  it('leaves a lost file for a reindex to store again', async () => {
    const { api, env, addSyncedSource } = await startHeadwater();
    const { source } = await addSyncedSource({ 'a.html': page('A') });
    rmSync(blobFiles(env)[0]);
    expect(await originalsOf(api, source)).toEqual({ 'a.html': 404 });

    await api.ended(await api.post(`/v1/sources/${source.id}/reindex`));

    expect(await originalsOf(api, source)).toEqual({ 'a.html': page('A') });
  });
});

describe('maintenance', () => {
  it('clears the drafts and spool files of killed processes, and no fresh one', async () => {
    const headwater = await startHeadwater();
    await headwater.addSyncedSource({ 'a.html': page('A') });
    const folders = ['spool', 'blobs/drafts'].map((it) =>
      join(headwater.env.HEADWATER_DATA_DIR, it),
    );
    const yesterday = new Date(Date.now() - 24 * 3_600_000);
    for (const folder of folders) {
      for (const name of ['old', 'fresh']) writeFileSync(join(folder, name), name);
      utimesSync(join(folder, 'old'), yesterday, yesterday);
    }

    await runMaintenance(headwater);

    expect(folders.map((folder) => readdirSync(folder))).toEqual([['fresh'], ['fresh']]);
    expect(blobFiles(headwater.env).map((file) => existsSync(file))).toEqual([true]);
  });

  it("keeps each source's latest runs, where idle polls push out no run that did something", async () => {
    const headwater = await startHeadwater({ HEADWATER_KEEP_RUNS: '2' });
    const { api, database } = headwater;
    const { source } = await headwater.addSource({ 'a.md': 'A' });
    const runs = [];
    for (let count = 0; count < 5; count += 1) runs.push((await api.sync(source)).id);
    const keptAfter = async (time) => {
      await database.query('UPDATE runs SET finished_at = now() - $1::interval', [time]);
      await runMaintenance(headwater);
      return (await api.list(`/v1/sources/${source.id}/runs`)).map(({ id }) => runs.indexOf(id));
    };

    expect(await keptAfter('1 minute')).toEqual([4, 3, 2, 1, 0]);
    expect(await keptAfter('29 days')).toEqual([4, 3, 0]);
    expect(await keptAfter('31 days')).toEqual([4, 0]);
    expect(await database.query('SELECT DISTINCT run_id FROM run_logs')).toHaveLength(2);
  });

  it('clears expired consents, on the turn of one worker', async () => {
    const headwater = await startHeadwater();
    const { database } = headwater;
    const second = await startHeadwater(headwater.env, { api: false, worker: false });
    await headwater.addSource();
    const addConsent = (type, expiry) =>
      database.query(
        `INSERT INTO consents (id, tenant_id, type, encrypted_config, redirect_uri, status, expires_at)
         SELECT gen_random_uuid(), id, $1, '', '', 'pending', now() + $2::interval FROM tenants`,
        [type, expiry],
      );
    await addConsent('open', '1 hour');
    await addConsent('expired', '-1 hour');

    await runMaintenance(headwater);
    await addConsent('expired since', '-1 hour');
    await second.app.get(Maintenance).clear();

    const left = await database.query('SELECT type FROM consents ORDER BY expires_at');
    expect(left).toEqual([{ type: 'expired since' }, { type: 'open' }]);
  });

  it('clears old tombstones, and expires exactly the cursors that had not seen them', async () => {
    const headwater = await startHeadwater();
    const { api, database } = headwater;
    const texts = { 'a.md': 'A', 'b.md': 'B', 'c.md': 'C', 'd.md': 'D' };
    const { source, remote, reader: behind } = await headwater.addSyncedSource(texts);
    const untouched = await headwater.addSyncedSource({ 'e.md': 'E' });
    const [current, backfill, later] = [1, 2, 3].map(() =>
      api.reader({ knowledgeBase: source.knowledgeBase }),
    );
    await current.catchUp();
    remote.remove('d.md');
    await api.sync(source);
    await current.catchUp();
    await backfill.readPage({ limit: 1 });
    await database.query("UPDATE changes SET deleted_at = deleted_at - interval '31 days'");
    remote.remove('c.md');
    await api.sync(source);

    await runMaintenance(headwater);
    await later.readPage({ limit: 1 });

    await expect(behind.readPage()).rejects.toThrow(/410.*cursor_expired/);
    for (const reader of [current, backfill, later]) {
      await reader.catchUp();
      expect(reader.texts).toEqual(remote.texts);
    }
    expect(await untouched.reader.catchUp()).toEqual([]);
    const tombstones = await database.query(
      'SELECT DISTINCT document_id FROM changes WHERE deleted_at IS NOT NULL',
    );
    expect(tombstones).toHaveLength(1);
  });
});
