import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { loadMigrations } from '../../src/infra/database/migrations.js';
import { backUp } from '../../src/modules/operations/backup/back-up.js';
import { FIRST_LINE } from '../../src/modules/operations/backup/file-format.js';
import { restoreBackup } from '../../src/modules/operations/backup/restore.js';
import { Settings } from '../../src/infra/settings/settings.js';
import { runHeadwater } from '../support/command.js';
import { freshEnvironment, SECRET_KEY } from '../support/fresh-environment.js';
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
import { startS3 } from '../support/s3-server.js';
import { atEnd, query, scratchFolder } from '../support/scratch.js';

const PASSWORD = 'a password that must stay encrypted';
const TEXTS = {
  'odd\t\\name.md': 'Tab\t, backslash \\N, \\.\nline and 水 🌊',
  'page.html': page('A'),
  'large.html': largePage('B'),
};

const newFile = () => join(scratchFolder(), 'backup');
const migrations = () => loadMigrations().map((Migration) => new Migration());
const migration = (sql) => ({ name: 'later-9999999999999', up: (runner) => runner.query(sql) });
const tablesIn = ({ DATABASE_URL }) =>
  query(DATABASE_URL, "SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1");

async function backupOf({ env }) {
  const file = newFile();
  await backUp(new Settings(env), file);
  return file;
}

async function restored(file) {
  const env = await freshEnvironment();
  await restoreBackup(new Settings(env), file);
  return startHeadwater(env);
}

/** The same reader, asking another Headwater. */
function moved(reader, { api }, { knowledgeBase }) {
  const copy = api.reader({ knowledgeBase });
  for (const [id, document] of reader.replica) copy.replica.set(id, document);
  return Object.assign(copy, { cursor: reader.cursor });
}

describe('a backup', () => {
  let old, source, remote, reader, key, file;

  beforeAll(async () => {
    old = await startHeadwater();
    ({ source, remote, reader } = await old.addSyncedSource(TEXTS, { abilities: { polls: true } }));
    await old.api.patch(`/v1/sources/${source.id}`, {
      config: { ...source.config, password: PASSWORD },
    });
    await old.api.sync(source);
    ({ key } = await old.api.post('/v1/keys', { name: 'App', role: 'admin' }));
    file = await backupOf(old);
  });

  it('restores every row of every table, and the work goes on from there', async () => {
    const env = await freshEnvironment();
    await restoreBackup(new Settings(env), file);

    expect(await tablesIn(env)).toEqual(await tablesIn(old.env));
    for (const { tablename } of await tablesIn(env)) {
      if (['feed_epochs', 'chores', 'workers'].includes(tablename)) continue;
      const rows = `SELECT t::text FROM ${tablename} t ORDER BY 1`;
      expect(await query(env.DATABASE_URL, rows)).toEqual(await query(old.env.DATABASE_URL, rows));
    }
    const headwater = await startHeadwater(env);
    const api = headwater.api.as(key);
    const { upQueries } = await headwater.database.dataSource.driver.createSchemaBuilder().log();
    expect(upQueries).toEqual([]);
    expect(await originalsOf(api, source)).toEqual(TEXTS);
    remote.calls = [];
    const run = await api.sync(source);
    expect(remote.calls).toEqual(['poll']);
    expect((await api.get(`/v1/sources/${source.id}`)).lastRun.id).toBe(run.id);
    expect(await api.get('/metrics')).toContain('runs_total{type="memory",status="succeeded"} 3');
    expect(await moved(reader, headwater, source).catchUp()).toEqual([]);
  });

  it('holds no secret in the clear, and only its owner may read it', () => {
    const content = gunzipSync(readFileSync(file).subarray(FIRST_LINE.length)).toString();

    expect(content).toContain('水 🌊');
    for (const secret of [PASSWORD, key, SECRET_KEY, old.env.HEADWATER_ADMIN_KEY]) {
      expect(content.includes(secret)).toBe(false);
    }
    expect(statSync(file).mode & 0o777).toBe(0o600);
  });

  it('of an older release goes through the later migrations, with its rows', async () => {
    const env = await freshEnvironment();
    const later = migration(
      'ALTER TABLE documents RENAME key TO name; UPDATE documents SET title = upper(name)',
    );

    await restoreBackup(new Settings(env), file, [...migrations(), later]);

    const titles = await query(
      env.DATABASE_URL,
      "SELECT title FROM documents WHERE name = 'page.html'",
    );
    expect(titles).toEqual([{ title: 'PAGE.HTML' }]);
  });

  it('leaves neither a table nor an original when its restore fails at the very end', async () => {
    const env = await freshEnvironment();

    await expect(
      restoreBackup(new Settings(env), file, [...migrations(), migration('SELECT 1 / 0')]),
    ).rejects.toThrow('Nothing was restored: division by zero');

    expect([await tablesIn(env), blobFiles(env)]).toEqual([[], []]);
    expect(readdirSync(join(env.HEADWATER_DATA_DIR, 'spool'))).toEqual([]);
    await expect(restoreBackup(new Settings(env), file)).resolves.toMatchObject({ documents: 3 });
  });

  it('is refused when it is cut, damaged or foreign, or the key or release does not fit', async () => {
    const env = await freshEnvironment();
    const whole = readFileSync(file);
    const flipped = (at) => whole.map((byte, index) => (index === at ? byte ^ 1 : byte));
    const refusal = (bytes, overrides = {}, known = migrations()) => {
      const path = join(scratchFolder({ backup: bytes }), 'backup');
      return expect(restoreBackup(new Settings({ ...env, ...overrides }), path, known)).rejects;
    };

    for (const length of [FIRST_LINE.length, 40, whole.length >> 1, whole.length - 1]) {
      await refusal(whole.subarray(0, length)).toThrow(/cut short or damaged/);
    }
    for (const at of [300, whole.length - 6]) {
      await refusal(flipped(at)).toThrow(/cut short or damaged/);
    }
    await refusal('').toThrow(/is not a Headwater backup/);
    await refusal('-- PostgreSQL database dump').toThrow(/is not a Headwater backup/);
    await refusal('headwater backup 2\n').toThrow(/A newer Headwater/);
    await refusal(whole, {}, migrations().slice(0, 1)).toThrow(/A newer Headwater/);
    const otherKey = Buffer.alloc(32, 'other').toString('base64');
    await refusal(whole, { HEADWATER_SECRET_KEY: otherKey }).toThrow(/key does not match/);
    await refusal(whole, { DATABASE_URL: '', HEADWATER_SECRET_KEY: '' }).toThrow(/no secret key/);
    expect([await tablesIn(env), readdirSync(env.HEADWATER_DATA_DIR)]).toEqual([[], []]);
  });

  it('is not restored over anything', async () => {
    await expect(restoreBackup(new Settings(old.env), file)).rejects.toThrow(/is not empty/);

    expect(await originalsOf(old.api, source)).toEqual(TEXTS);
  });

  it('replaces an earlier backup only with a whole one, and no other file', async () => {
    const [settings, path] = [new Settings(old.env), await backupOf(old)];
    const earlier = readFileSync(path);

    await expect(backUp(settings, path, AbortSignal.abort())).rejects.toThrow(
      /No backup was written/,
    );
    expect(readFileSync(path).equals(earlier)).toBe(true);
    expect(readdirSync(dirname(path))).toEqual(['backup']);
    await backUp(settings, path);
    expect(readFileSync(path).equals(earlier)).toBe(false);
    writeFileSync(path, 'Notes');
    await expect(backUp(settings, path)).rejects.toThrow(/exists and is not a backup/);
  });

  it('is not taken of a place that holds nothing', async () => {
    for (const env of [await freshEnvironment(), await freshEnvironment({ DATABASE_URL: '' })]) {
      await expect(backUp(new Settings(env), newFile())).rejects.toThrow(/holds no Headwater data/);
    }
  });

  it('shows one moment, with its originals, while runs and maintenance go on', async () => {
    const s3 = await startS3();
    atEnd(() => s3.close());
    const busy = await startHeadwater(bucketSettings(s3.config));
    const { source, remote } = await busy.addSyncedSource({ 'a.html': page('Old') });
    s3.intercept = async () => {
      s3.intercept = undefined;
      remote.put('a.html', page('New'));
      await busy.api.sync(source);
      await ageBlobs(busy);
      await runMaintenance(busy);
    };

    const { api } = await restored(await backupOf(busy));

    expect(await originalsOf(busy.api, source)).toEqual({ 'a.html': page('New') });
    expect(await originalsOf(api, source)).toEqual({ 'a.html': page('Old') });
  });
});

describe('after a restore, a feed cursor', () => {
  it('expires if it has seen more than the backup holds, however far the feed grows', async () => {
    const old = await startHeadwater();
    const texts = { 'a.md': 'A', 'b.md': 'B', 'c.md': 'C' };
    const { source, remote, reader: older } = await old.addSyncedSource(texts);
    const [newer, backfill] = [
      moved(older, old, source),
      old.api.reader({ knowledgeBase: source.knowledgeBase }),
    ];
    await backfill.readPage({ limit: 1 });
    const file = await backupOf(old);
    remote.put('a.md', 'A2');
    await old.api.sync(source);
    await newer.catchUp();
    // Its position is still within the backup, but what it has passed over is not.
    await backfill.readPage({ limit: 1 });

    const [first, second] = [await restored(file), await restored(file)];
    for (const key of 'defgh') remote.put(`${key}.md`, key);
    for (const { api } of [first, second]) await api.sync(source);
    const followed = moved(older, first, source);
    await followed.catchUp();

    expect(followed.texts).toEqual(remote.texts);
    const expiry = /410.*newer than the backup/;
    await expect(moved(newer, first, source).readPage()).rejects.toThrow(expiry);
    await expect(moved(backfill, first, source).readPage()).rejects.toThrow(expiry);
    await expect(moved(followed, second, source).readPage()).rejects.toThrow(expiry);
  });
});

describe('the commands', () => {
  it('carry an embedded database to an external one and back, and tell of lost originals', async () => {
    const embedded = () => freshEnvironment({ DATABASE_URL: '', HEADWATER_SECRET_KEY: '' });
    const old = await startHeadwater(await embedded());
    const { source, reader } = await old.addSyncedSource(TEXTS);
    const HEADWATER_SECRET_KEY = readFileSync(
      join(old.env.HEADWATER_DATA_DIR, 'secret.key'),
      'utf8',
    );
    const external = await freshEnvironment({ HEADWATER_SECRET_KEY });
    const home = { ...(await embedded()), HEADWATER_SECRET_KEY };
    const file = newFile();

    expect(await runHeadwater(['backup', file], old.env)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Wrote 3 documents and 2 originals to .*\n.*secret\.key/),
    });
    await restoreBackup(new Settings(external), file);
    await backUp(new Settings(external), file);
    expect(await runHeadwater(['restore', file], home)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Restored 3 documents and 2 originals/),
    });

    const back = await startHeadwater(home);
    expect(await originalsOf(back.api, source)).toEqual(TEXTS);
    expect(await moved(reader, back, source).catchUp()).toEqual([]);
    rmSync(blobFiles(home)[0]);
    expect(await runHeadwater(['backup', file], home)).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(/^headwater: The backup lacks 1 original\./),
    });
  });
});
