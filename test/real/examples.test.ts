import { execFile, spawn } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { ADMIN_KEY } from '../support/api.js';
import { serveHeadwater } from '../support/command.js';
import { atEnd, scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

const INSTALL_MS = 600_000;
const FILES = {
  'otters.md': 'Otters hold hands while they sleep.',
  'herons.md': 'Herons stand still in shallow water.',
  'trout.md': 'Trout swim upstream to spawn.',
};

const run = async (command, args, options) =>
  (await promisify(execFile)(command, args, options)).stdout;

let root;
let folder;
let headwater;
let env;

/** The examples beside nothing of Headwater but its built client. */
function copyExamples() {
  const copy = scratchFolder();
  const filter = (path) => !['node_modules', 'data', 'cursor.txt'].includes(basename(path));
  for (const path of ['dist/client', 'examples']) {
    cpSync(path, join(copy, path), { recursive: true, filter });
  }
  return copy;
}

/** Makes these the folder's files, and syncs it. */
async function syncFolder(files) {
  for (const name of Object.keys(FILES)) rmSync(join(folder, name), { force: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const [source] = await headwater.api.list('/v1/sources');
  expect((await headwater.api.sync(source)).status).toBe('succeeded');
}

beforeAll(async () => {
  root = copyExamples();
  folder = scratchFolder(FILES);
  headwater = await serveHeadwater([folder], {
    PORT: '0',
    DATABASE_URL: '',
    HEADWATER_DATA_DIR: scratchFolder(),
    HEADWATER_ADMIN_KEY: ADMIN_KEY,
  });
  const { key } = await headwater.api.post('/v1/keys', { role: 'reader' });
  env = { ...process.env, HEADWATER_URL: headwater.url, HEADWATER_KEY: key };
});

beforeEach(() => syncFolder(FILES));

describe.each(['lancedb', 'langchain'])('the %s example', (name) => {
  const cwd = () => join(root, 'examples', name);
  const ask = (question) => run(process.execPath, ['index.js', question], { cwd: cwd(), env });

  beforeAll(() => run('npm', ['ci'], { cwd: cwd() }), INSTALL_MS);

  it('finds the files of a folder, and then embeds only what changed', async () => {
    const first = await ask('who swim upstream');
    expect(first).toContain('stand-in');
    expect(first).toMatch(/3 embedded, 0 deleted\n3 chunks in the store\n> trout/);

    await syncFolder({ 'otters.md': FILES['otters.md'], 'herons.md': 'Herons nest in trees.' });
    const second = await ask('who nest in trees');
    expect(second).toMatch(/1 embedded, 2 deleted\n2 chunks in the store\n> herons.*trees/);
  });

  it('holds no chunk twice after it died between the store and the cursor', async () => {
    await ask('otters');
    const journal = join(cwd(), 'data', 'journal');
    await syncFolder({ ...FILES, 'otters.md': 'Otters float.' });
    await ask('otters');
    writeFileSync(journal, readFileSync(journal, 'utf8').replace(/.*\n$/, ''));

    expect(await ask('otters')).toMatch(/1 embedded, 1 deleted\n3 chunks in the store/);
  });
});

describe("the client's declarations", () => {
  it('take a LangChain store and node:fs, and tell the units apart', async () => {
    const cwd = join(root, 'examples', 'langchain');
    const usage = `
      import fs from 'node:fs/promises';
      import type { PGVectorStore } from '@langchain/community/vectorstores/pgvector';
      import type { VectorStore } from '@langchain/core/vectorstores';
      import { createClient, fileJournal, syncVectorStore, type Source } from 'headwater-client';
      declare const store: VectorStore | PGVectorStore;
      const client = createClient({ url: '', key: '' });
      await syncVectorStore(client, store, { journal: fileJournal('journal', fs) });
      const source: Source = await client.getSource('id');
      // @ts-expect-error
      await client.createSource({ config: source.config });
      for await (const { changes } of client.follow({ unit: 'chunk' })) {
        for (const change of changes) if (change.op === 'upsert') change.chunk.text.trim();
      }
      for await (const { changes } of client.follow()) {
        // @ts-expect-error
        for (const change of changes) if (change.op === 'upsert') change.chunk.text.trim();
      }`;
    writeFileSync(join(cwd, 'usage.ts'), usage);
    const flags = '--noEmit --strict --skipLibCheck --module nodenext --types node'.split(' ');
    const types = ['--typeRoots', resolve('node_modules/@types')];

    const checked = run(resolve('node_modules/.bin/tsc'), [...flags, ...types, 'usage.ts'], {
      cwd,
    });

    expect(await checked.catch((error) => error.stdout || error.message)).toBe('');
  });
});

describe('the python example', () => {
  function startReader() {
    const child = spawn('python3', ['follow.py'], { cwd: join(root, 'examples', 'python'), env });
    atEnd(() => child.kill());
    let output = '';
    child.stdout.on('data', (text) => (output += text));
    child.stderr.pipe(process.stderr);
    const lines = (count) =>
      until(() => output.split('\n').length > count && output.trim().split('\n'));
    return { child, lines };
  }

  it('prints the current state, goes on after a restart, and waits for more', async () => {
    const first = startReader();
    const backfill = await first.lines(3);
    await until(() => existsSync(join(root, 'examples', 'python', 'cursor.txt')));
    first.child.kill();

    const second = startReader();
    const { 'trout.md': _gone, ...rest } = FILES;
    await syncFolder(rest);

    const idOfTrout = backfill.find((line) => line.endsWith(' trout.md')).split(' ')[1];
    expect(await second.lines(1)).toEqual([`delete ${idOfTrout}`]);
  });
});
