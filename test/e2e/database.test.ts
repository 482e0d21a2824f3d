import { startHeadwater } from '../support/headwater.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { query, scratchDatabase } from '../support/scratch.js';

describe('the database', () => {
  it('has, after the migrations, exactly the schema that the entities describe', async () => {
    const { database } = await startHeadwater({}, {});

    const { upQueries } = await database.dataSource.driver.createSchemaBuilder().log();

    expect(upQueries.map(({ query }) => query)).toEqual([]);
  });

  it('is migrated once by processes that start together', async () => {
    const env = await freshEnvironment();

    const [first] = await Promise.all([1, 2, 3].map(() => startHeadwater(env)));

    const applied = await first.database.query('SELECT name FROM migrations');
    expect(applied).toHaveLength(first.database.dataSource.migrations.length);
  });

  it('runs a sync whatever its URL and its own settings prefer', async () => {
    const url = await scratchDatabase();
    const alter = `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET`;
    await query(
      url,
      `${alter} DateStyle = 'SQL, DMY'; ${alter} TimeZone = 'Asia/Kathmandu';
      ${alter} default_transaction_isolation = serializable`,
    );
    const DATABASE_URL = `${url.split('?')[0]}?sslmode=prefer&options=-c%20statement_timeout%3D600000`;
    const { api, addSource, database } = await startHeadwater({ DATABASE_URL });
    const { source } = await addSource({ 'a.md': 'A' });

    expect((await api.sync(source)).counts.added).toBe(1);
    expect(await database.query('SHOW statement_timeout')).toEqual([{ statementTimeout: '10min' }]);
  });

  it('is not ready while its queue cannot work', async () => {
    const { api, database } = await startHeadwater({ REDIS_URL: '' }, { api: true, worker: false });
    const ask = async () => (await fetch(`${api.url}/ready`)).json();

    await database.query('ALTER SCHEMA bullmq RENAME TO elsewhere');
    expect(await ask()).toMatchObject({ status: 503, detail: 'The queue does not work.' });
    await database.query('ALTER SCHEMA elsewhere RENAME TO bullmq');
    expect(await ask()).toEqual({ status: 'ok' });
  });

  it('is refused once a newer release has migrated it', async () => {
    const { database, env } = await startHeadwater({}, {});
    await database.query(
      "INSERT INTO migrations (timestamp, name) VALUES (1, 'later-9999999999999')",
    );

    await expect(startHeadwater(env)).rejects.toThrow(/A newer Headwater has migrated/);
  });

  it('is refused by a process with another secret key', async () => {
    const { env } = await startHeadwater({}, {});
    const HEADWATER_SECRET_KEY = Buffer.alloc(32, 'other').toString('base64');

    await expect(startHeadwater({ ...env, HEADWATER_SECRET_KEY })).rejects.toThrow(
      /HEADWATER_SECRET_KEY does not match this database/,
    );
  });

  it('opens its secrets with a new key alone, once that has led the list', async () => {
    const old = await startHeadwater();
    const { source } = await old.addSource({ 'a.md': 'A' });
    await old.stop();
    const newKey = Buffer.alloc(32, 'new').toString('base64');

    const both = `${newKey},${old.env.HEADWATER_SECRET_KEY}`;
    await (await startHeadwater({ ...old.env, HEADWATER_SECRET_KEY: both })).stop();
    const { api } = await startHeadwater({ ...old.env, HEADWATER_SECRET_KEY: newKey });

    expect((await api.sync(source)).counts.added).toBe(1);
    await expect(startHeadwater(old.env)).rejects.toThrow(/does not match/);
  });
});
