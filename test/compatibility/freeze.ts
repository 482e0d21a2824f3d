// Freezes the surface and a stored fixture for the version in package.json: `npm run freeze`.
// It runs under Jest, which brings the database and compiles the decorators.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { backUp } from '../../src/modules/operations/backup/back-up.js';
import { version } from '../../src/base/version.js';
import { Settings } from '../../src/infra/settings/settings.js';
import { blobFiles } from '../support/originals.js';
import { RELEASES, toLines } from './releases.js';
import { migrationHashes, surfaceOf } from './surface.js';
import { createWorld, viewOf } from './world.js';

it(`freezes ${version}`, async () => {
  const { env, bucket, put, sources, start } = await createWorld();
  const api = await start();
  put('withdrawn.md', 'This one is deleted after the first run.');
  const created = [];
  for (const source of sources) {
    created.push(await api.post('/v1/sources', { ...source, schedule: null }));
    expect((await api.sync(created.at(-1))).status).toBe('succeeded');
  }
  const reader = api.reader();
  await reader.catchUp();
  const { cursor } = reader;
  bucket.remove('withdrawn.md');
  await api.sync(created[0]);
  const changesAfterCursor = await reader.catchUp();
  expect(changesAfterCursor).toMatchObject([{ op: 'delete' }]);
  const { key } = await api.post('/v1/keys', { name: 'Fixture', role: 'admin' });
  const files = blobFiles(env).map((path) => [
    relative(env.HEADWATER_DATA_DIR, path),
    readFileSync(path, 'utf8'),
  ]);

  const folder = join(RELEASES, version);
  mkdirSync(folder, { recursive: true });
  await backUp(new Settings(env), join(folder, 'backup.bin'));
  const stored = {
    migrations: migrationHashes(),
    key,
    cursor,
    changesAfterCursor,
    files,
    view: await viewOf(api),
  };
  writeFileSync(join(folder, 'stored.jsonl'), toLines(stored));
  writeFileSync(join(folder, 'surface.jsonl'), toLines(surfaceOf(await api.get('/openapi.json'))));
});
