import pg from 'pg';
import { ConnectorError } from '../../src/base/errors.js';
import { connectionOptions } from '../../src/infra/database/connection-options.js';
import { isOutage } from '../../src/infra/database/outage.js';
import { PostgresSyncStore } from '../../src/modules/runs/postgres-sync-store.js';
import { Jobs } from '../../src/infra/jobs/jobs.js';
import { NO_COUNTS } from '../../src/engine/sync/counts.js';
import { startHeadwater } from '../support/headwater.js';
import { numbered } from '../support/numbered.js';
import { atEnd, query, scratchDatabase } from '../support/scratch.js';
import { startRelay } from '../support/tcp-relay.js';
import { until } from '../support/until.js';

const END_OWN_SESSION = 'SELECT pg_terminate_backend(pg_backend_pid())';

let headwater, api, database;
beforeAll(async () => {
  headwater = await startHeadwater({ HEADWATER_LEASE_SECONDS: '2' });
  ({ api, database } = headwater);
});

/** The store's next call of `method` runs `fault` in its place. */
function failOnce(method, fault) {
  const original = PostgresSyncStore.prototype[method];
  PostgresSyncStore.prototype[method] = function () {
    PostgresSyncStore.prototype[method] = original;
    return fault(this);
  };
}

/** A session that has locked the source, and then sent only the first half of a statement. */
async function lockAndFallSilent(source, options = {}) {
  const client = new pg.Client({ ...connectionOptions(database.url), ...options });
  const session = { isEnded: false, client };
  await client.on('error', () => (session.isEnded = true)).connect();
  atEnd(() => client.end());
  await client.query('BEGIN; SET LOCAL idle_in_transaction_session_timeout = 2000');
  await client.query('UPDATE sources SET name = name WHERE id = $1', [source.id]);
  client.connection.parse({ text: 'SELECT 1' });
  return session;
}

describe('a database outage', () => {
  it.each([
    ['a commit', 'commit', (store) => store.progress.commit((sql) => sql.query(END_OWN_SESSION))],
    ['a read', 'lookUp', () => database.query(END_OWN_SESSION)],
  ])('during %s interrupts the run, which then goes on by itself', async (_, method, fault) => {
    const { source } = await headwater.addSource(numbered(5));
    failOnce(method, fault);

    expect(await api.sync(source)).toMatchObject({ status: 'succeeded', error: null });
    expect(await api.texts(source)).toEqual(numbered(5));
  });

  it('is told from a statement that the database refuses', async () => {
    const toConnectorError = (work) => database.transaction(work).catch(isOutage);
    const endedMeanwhile = async (sql) => {
      const [{ pid }] = await sql.query('SELECT pg_backend_pid() AS pid');
      await query(database.url, 'SELECT pg_terminate_backend($1, 60000)', [pid]);
    };

    expect(await toConnectorError((sql) => sql.query(END_OWN_SESSION))).toBe(true);
    expect(await toConnectorError(endedMeanwhile)).toBe(true);
    expect(await toConnectorError((sql) => sql.query('SELECT 1 / 0'))).toBe(false);
  });

  it('is known for one in a query through the entities too', async () => {
    const ended = database.withEntities((entities) => entities.query(END_OWN_SESSION));

    expect(await ended.catch(isOutage)).toBe(true);
  });

  it('does not end the process when a connection breaks with nobody listening', async () => {
    const runner = database.dataSource.createQueryRunner();
    const client = await runner.connect();
    const listeners = client.listeners('error');
    client.removeAllListeners('error');

    expect(() => client.emit('error', new Error('broken'))).not.toThrow();
    for (const listener of listeners) listener(new Error('broken'));
  });

  it('does not leave a worker that was just starting without jobs for good', async () => {
    const url = new URL(await scratchDatabase());
    const relay = await startRelay(Number(url.port));
    atEnd(relay.close);
    url.port = String(relay.port);
    const settings = { DATABASE_URL: url.href, REDIS_URL: '' };
    const { api, app, addSource } = await startHeadwater(settings, { api: true, worker: false });
    const { source } = await addSource(numbered(2));

    relay.goDown();
    app.get(Jobs).start();
    await until(() => relay.refused() >= 30);
    relay.comeBack();

    expect((await api.sync(source)).status).toBe('succeeded');
  });
});

describe('a process that is frozen half way through a statement', () => {
  it('loses its locks to those that wait for them', async () => {
    const { source } = await headwater.addSource(numbered(3));
    const session = await lockAndFallSilent(source);

    expect((await api.sync(source)).status).toBe('succeeded');
    expect(session.isEnded).toBe(true);
  });

  it("is left alone when it is not Headwater's", async () => {
    const { source } = await headwater.addSource(numbered(3));
    const foreign = await lockAndFallSilent(source, { application_name: 'psql' });
    const syncing = api.sync(source);
    // The end of a later session of Headwater's shows that the foreign one has been judged too.
    const other = await headwater.addSource(numbered(1));
    await lockAndFallSilent(other.source);
    await api.sync(other.source);

    expect(foreign.isEnded).toBe(false);
    await foreign.client.end();
    expect((await syncing).status).toBe('succeeded');
  });
});

describe('an interrupted run', () => {
  it('leaves a snapshot due when it had loaded again after an expired cursor', async () => {
    const polls = { abilities: { polls: true } };
    const { source, remote } = await headwater.addSyncedSource(numbered(4), polls);
    remote.remove('001.md');
    remote.oldestCursor = 5;
    failOnce('keys', () => {
      throw new ConnectorError('remote', 'Stopped between the load and its prune.');
    });
    expect((await api.sync(source)).status).toBe('failed');

    await api.sync(source);

    expect(await api.texts(source)).toEqual(remote.texts);
  });

  it('marks its source as failing once it has taken down ten workers', async () => {
    const { source } = await headwater.addSource(numbered(1));
    const [run] = await database.query(
      `INSERT INTO runs (id, source_id, kind, trigger, status, options, counts, crashes, started_at)
       VALUES (gen_random_uuid(), $1, 'sync', 'manual', 'running', '{}', $2, 10, now()) RETURNING id`,
      [source.id, NO_COUNTS],
    );

    expect((await api.ended(run)).error.message).toMatch(/died 10 times/);
    expect((await api.get(`/v1/sources/${source.id}`)).status).toBe('failing');
  });
});
