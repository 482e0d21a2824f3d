import { readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bucket } from '../support/command-bucket.js';
import { runHeadwater } from '../support/command.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { numbered } from '../support/numbered.js';
import { query, scratchFolder } from '../support/scratch.js';

let env;
beforeAll(async () => (env = await freshEnvironment()));

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .sort();

describe('headwater sync', () => {
  it('closes with its counts, exits 3 while deletions are held, and lets them through when told', async () => {
    const folder = scratchFolder(numbered(12));
    const first = await runHeadwater(['sync', folder], env);
    for (const name of filesIn(folder)) rmSync(join(folder, name));

    const held = await runHeadwater(['sync', folder], env);
    const allowed = await runHeadwater(['sync', folder, '--allow-deletions', '12', '--json'], env);

    expect(first).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^12 added, 0 updated, 0 unchanged, 0 deleted in [\d.]+ s\n$/),
    });
    expect(held).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('--allow-deletions 12'),
    });
    expect([allowed.code, JSON.parse(allowed.stdout).counts.deleted]).toEqual([0, 12]);
  });

  it('makes only list requests and writes no document for 10,000 unchanged objects', async () => {
    const { s3, aws } = await bucket(numbered(10_000));
    const own = await freshEnvironment(aws);
    const newestWrite = () =>
      query(own.DATABASE_URL, 'SELECT count(*), max(xmin::text::bigint) FROM documents');
    await runHeadwater(['sync', 's3://docs'], own);
    const before = await newestWrite();
    s3.resetCounts();

    const { stdout } = await runHeadwater(['sync', 's3://docs'], own);

    expect(stdout).toMatch('0 added, 0 updated, 10,000 unchanged');
    expect(Object.entries(s3.counts).filter(([, count]) => count > 0)).toEqual([['list', 10]]);
    expect(await newestWrite()).toEqual(before);
  }, 240_000);

  it('reads a source file with variables, and exits 1 with the cause when the run fails', async () => {
    const { s3 } = await bucket({ 'a.md': 'A' });
    const yaml = `\uFEFFtype: s3\r\nconfig:\r\n  bucket: docs\r\n  endpoint: ${s3.endpoint}\r\n  accessKeyId: ${s3.accessKeyId}\r\n  secretAccessKey: \${SECRET}\r\n`;
    const file = join(scratchFolder({ 'source.yaml': yaml }), 'source.yaml');

    const wrong = await runHeadwater(['sync', file], { ...env, SECRET: 'wrong: "secret"' });
    const right = await runHeadwater(['sync', file, '--dry-run'], {
      ...env,
      SECRET: s3.secretAccessKey,
    });

    expect(wrong).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^headwater: .*secret/i),
    });
    expect(right).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Would add a.md\nDry run: 1 added/),
    });
  });

  it('mirrors into --out, never outside it, and never over a file that it did not write', async () => {
    const hostile = {
      '../../escape.md': 'Up',
      '/root.md': 'Root',
      'link/through.md': 'Link',
      '.git/config.md': 'Git',
    };
    const { s3, aws } = await bucket({
      ...hostile,
      'mine.md': 'Remote',
      'edited.md': 'E',
      'deep/page.html': '<h1>Page</h1>',
    });
    const around = scratchFolder({ 'a/out/mine.md': 'Mine', 'elsewhere/keep.md': 'Keep' });
    const out = join(around, 'a/out');
    symlinkSync(join(around, 'elsewhere'), join(out, 'link'));
    const mirror = () => runHeadwater(['sync', 's3://docs', '--out', out], { ...env, ...aws });

    await mirror();
    expect(readFileSync(join(out, 'deep/page.html.md'), 'utf8')).toMatch('# Page');
    expect(filesIn(around).filter((name) => !name.startsWith('a/out/'))).toEqual([
      'elsewhere/keep.md',
    ]);
    expect(filesIn(out).filter((name) => !name.startsWith('link/'))).toHaveLength(8);
    writeFileSync(join(out, 'edited.md'), 'Edited by a person');
    for (const key of [...s3.objects.keys()]) s3.remove(key);
    await mirror();

    expect(filesIn(out).filter((name) => !name.startsWith('link/'))).toEqual([
      'edited.md',
      'mine.md',
    ]);
    expect(readFileSync(join(out, 'mine.md'), 'utf8')).toBe('Mine');
  });

  it("refuses an --out that would hide another source's files from it", async () => {
    const other = scratchFolder({ 'notes/a.md': 'A' });
    await runHeadwater(['sync', other], env);

    const refused = await runHeadwater(
      ['sync', scratchFolder(), '--out', join(other, 'notes')],
      env,
    );

    expect(refused).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`holds files of ${other}`),
    });
  });

  it.each([
    [['sync'], /missing required argument/],
    [['sync', 'no/such/folder'], /There is no folder or file at no\/such\/folder/],
    [['sync', '.', '--dry-run', '--reindex'], /not both/],
  ])('exits 2 for %j', async (args, cause) => {
    expect(await runHeadwater(args, env)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(cause),
    });
  });
});
