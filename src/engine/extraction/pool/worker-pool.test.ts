import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { getPriority, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { WorkerPool } from './worker-pool.js';

const limits = {
  timeoutMs: 60_000,
  stallMs: 60_000,
  memoryMb: 360,
  script: resolve('test/support/misbehaving-worker.mjs'),
};
const folder = mkdtempSync(join(tmpdir(), 'headwater-pool-'));
const pidFile = join(folder, 'pid');
const moduleUrl = (path) => JSON.stringify(pathToFileURL(resolve('dist', path)));
let pool;

afterEach(async () => {
  await pool?.close();
  rmSync(pidFile, { force: true });
});
afterAll(() => rmSync(folder, { recursive: true }));

const job = (name) => ({
  task: 'extract',
  source: Buffer.from('text'),
  file: { name, maxChars: 100, pidFile },
});

async function until(condition) {
  while (!condition()) await sleep(20);
}

async function workerPid() {
  await until(() => existsSync(pidFile) && readFileSync(pidFile).length > 0);
  return Number(readFileSync(pidFile, 'utf8'));
}

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // An orphan stays a zombie in a container whose first process reaps nothing.
    return !existsSync('/proc') || !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z');
  } catch {
    return false;
  }
}

it.each([
  ['busy', 'timeout', { timeoutMs: 700 }],
  ['hang', undefined, { stallMs: 1500 }],
  ['crash', 'corrupt', {}],
  ['greedy', 'too_large', {}],
  ['killed', undefined, {}],
])('fails only the %s file, with code %s', async (name, code, overrides) => {
  pool = new WorkerPool(1, { ...limits, ...overrides });

  const [bad, good] = await Promise.allSettled([pool.run(job(name)), pool.run(job('good'))]);

  expect(bad.status).toBe('rejected');
  expect(bad.reason.code).toBe(code);
  expect(good.value.chunks).toHaveLength(1);
});

it('does not count the time in which a parser gets no processor', async () => {
  pool = new WorkerPool(1, { ...limits, timeoutMs: 700 });
  expect((await pool.run(job('starved'))).chunks).toHaveLength(1);
});

it('serves a small source while a large one holds every parser', async () => {
  pool = new WorkerPool(1, limits);
  const large = { tenantId: 'a', sourceId: 'large' };
  for (let n = 0; n < 3; n += 1) pool.run(job('hang'), undefined, large).catch(() => undefined);

  const small = await pool.run(job('good'), undefined, { tenantId: 'a', sourceId: 'small' });

  expect(small.chunks).toHaveLength(1);
});

it('works on through a Ctrl-C', async () => {
  pool = new WorkerPool(1, limits);
  await pool.run(job('interrupted'));
  const first = await workerPid();
  await pool.run(job('good'));
  expect(await workerPid()).toBe(first);
});

it('stops running and waiting jobs when their run is cancelled', async () => {
  pool = new WorkerPool(1, limits);
  const run = new AbortController();
  const results = Promise.allSettled([
    pool.run(job('hang'), run.signal),
    pool.run(job('hang'), run.signal),
  ]);
  const pid = await workerPid();

  run.abort('cancelled');

  expect((await results).map(({ reason }) => reason)).toEqual(['cancelled', 'cancelled']);
  expect((await pool.run(job('good'))).chunks).toHaveLength(1);
  expect(isRunning(pid)).toBe(false);
});

it('runs workers at lower priority and retires idle ones', async () => {
  pool = new WorkerPool(1, limits, 300);
  await pool.run(job('good'));
  const pid = await workerPid();
  expect(getPriority(pid)).toBe(Math.min(19, getPriority() + 5));
  await until(() => !isRunning(pid));
  expect((await pool.run(job('good'))).chunks).toHaveLength(1);
});

describe('a parent process', () => {
  const parent = (name) => [
    '--input-type=module',
    '--eval',
    `import { WorkerPool } from ${moduleUrl('engine/extraction/pool/worker-pool.js')};
     const job = { ...${JSON.stringify(job(name))}, source: Buffer.from('text') };
     const { chunks } = await new WorkerPool(1, ${JSON.stringify(limits)}, 1e9).run(job);
     process.stdout.write(String(chunks.length));`,
  ];

  it('exits without closing its pool', () => {
    expect(execFileSync(process.execPath, parent('good'), { timeout: 60_000 }).toString()).toBe(
      '1',
    );
  });

  it('takes a blocked worker with it when killed', async () => {
    const child = spawn(process.execPath, parent('hang'), { stdio: 'ignore' });
    const pid = await workerPid();
    expect(isRunning(pid)).toBe(true);
    child.kill('SIGKILL');
    await until(() => !isRunning(pid));
  });

  it('prints Markdown or the cause as the extract command', () => {
    const script = `import { extract } from ${moduleUrl('cli/extract.js')}; process.exitCode = await extract(process.argv[1], { ocr: true, languages: 'eng' });`;
    const extract = (name) =>
      execFileSync(process.execPath, ['--input-type=module', '--eval', script, name], {
        cwd: folder,
        stdio: 'pipe',
      });
    writeFileSync(join(folder, 'a.html'), '<h1>Title</h1>');
    writeFileSync(join(folder, 'a.pdf'), '');

    expect(extract('a.html').toString()).toBe('# Title\n');
    expect(() => extract('a.pdf')).toThrow('a.pdf: The file is empty. (no_text)');
    expect(() => extract('b.pdf')).toThrow('b.pdf: There is no such file.');
  });
});
