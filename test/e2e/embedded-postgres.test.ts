import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { startEmbeddedPostgres } from '../../src/infra/database/embedded/embedded-postgres.js';

const repo = join(import.meta.dirname, '../..');
/** Private, like root's home. */
const home = fs.mkdtempSync(join(tmpdir(), 'headwater-embedded-'));
const dataDir = join(home, `it's "$odd" data`, ...Array(6).fill('long'.repeat(50)));
const pidFile = join(dataDir, 'postgres/postmaster.pid');
const stateFile = (name: string) => join(dataDir, 'postgres-state', name);
const serverPid = () => parseInt(fs.readFileSync(pidFile, 'utf8'));
const cleanups = [];

async function start(folder = dataDir) {
  const server = await startEmbeddedPostgres(folder);
  cleanups.push(server.release);
  return server;
}

async function query(url: string, text: string) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  return (await client.query(text).finally(() => client.end())).rows;
}

const notes = (url: string) => query(url, 'SELECT body FROM notes');
const STORED = [{ body: 'Größe 🙂' }];

async function eventually(attempt: () => Promise<unknown>) {
  for (let tries = 0; tries < 600; tries++) {
    const result = await attempt().catch(() => undefined);
    if (result) return result;
    await sleep(50);
  }
  return attempt();
}

/** Another Headwater process, with no LANG and umask 077. It releases when its input ends. */
async function otherProcess({ root = repo } = {}) {
  const script = `
    process.umask(0o077);
    process.on('SIGINT', () => console.log('interrupted'));
    const { startEmbeddedPostgres } = await import('./dist/infra/database/embedded/embedded-postgres.js');
    const server = await startEmbeddedPostgres(process.argv[1]);
    console.log(server.url);
    process.stdin.resume().on('end', server.release);`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script, dataDir], {
    cwd: root,
    env: {},
    detached: true,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const ended = once(child, 'exit');
  const release = () => (child.stdin.end(), ended);
  cleanups.push(release);
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextLine = async () => (await lines.next()).value;
  return { url: await nextLine(), pid: child.pid, nextLine, ended, release };
}

/** Headwater as `npm install --ignore-scripts` leaves it. */
function installWithoutSymlinks(root: string) {
  const modules = (base: string, name: string) => join(base, 'node_modules', name);
  for (const path of ['package.json', 'dist/infra/database/embedded', 'dist/base/errors.js']) {
    fs.cpSync(join(repo, path), join(root, path), { recursive: true });
  }
  for (const name of ['embedded-postgres', '@embedded-postgres']) {
    const filter = (path: string) => !fs.lstatSync(path).isSymbolicLink();
    fs.cpSync(modules(repo, name), modules(root, name), { recursive: true, filter });
  }
  for (const name of ['pg', 'zod', 'proper-lockfile']) {
    fs.symlinkSync(modules(repo, name), modules(root, name));
  }
}

afterEach(async () => {
  for (const cleanup of cleanups.splice(0)) await cleanup();
});
afterAll(() => fs.rmSync(home, { recursive: true, force: true }));

describe('the embedded PostgreSQL', () => {
  let firstUrls: string[];
  beforeAll(async () => {
    fs.mkdirSync(join(dataDir, 'postgres.new-killed/base'), { recursive: true });
    const processes = await Promise.all([otherProcess(), otherProcess(), otherProcess()]);
    firstUrls = processes.map(({ url }) => url);
    await query(firstUrls[0], `CREATE TABLE notes AS SELECT 'Größe 🙂' AS body`);
    await Promise.all(processes.map(({ release }) => release()));
  });

  it('is created once, and stopped, by processes that start and end at the same instant', () => {
    expect(new Set(firstUrls).size).toBe(1);
    expect(fs.existsSync(pidFile)).toBe(false);
  });

  it('clears away a half-finished initdb and loosens no folder', () => {
    expect(fs.readdirSync(dataDir).sort()).toEqual(['postgres', 'postgres-state']);
    expect(fs.statSync(home).mode & 0o777).toBe(0o700);
    expect(fs.statSync(stateFile('password')).mode & 0o777).toBe(0o600);
  });

  it('keeps UTF-8 durably, on loopback, behind its password', async () => {
    const { url } = await start();
    const [settings] = await query(
      url,
      `SELECT upper(body), length(body), current_setting('listen_addresses') AS listen,
        current_setting('fsync') AS fsync, current_setting('synchronous_commit') AS commit FROM notes`,
    );

    expect(Object.values(settings)).toEqual(['GRÖßE 🙂', 7, '127.0.0.1', 'on', 'on']);
    await expect(notes(url.replace('@', 'x@'))).rejects.toMatchObject({ code: '28P01' });
  });

  it('runs until its last user releases it', async () => {
    const first = await start();
    const second = await start();
    const pid = serverPid();
    await first.release();
    expect(await notes(second.url)).toEqual(STORED);
    expect(serverPid()).toBe(pid);

    await second.release();
    await expect(notes(second.url)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  });

  it('is adopted, and then stopped, after kill -9 of Node', async () => {
    const killed = await otherProcess();
    const pid = serverPid();
    process.kill(killed.pid, 'SIGKILL');
    await killed.ended;

    const server = await start();
    expect(serverPid()).toBe(pid);
    await server.release();
    expect(fs.existsSync(pidFile)).toBe(false);
  });

  it('comes back on the same port after kill -9 of PostgreSQL', async () => {
    const { url } = await start();
    await otherProcess();
    const pid = serverPid();
    process.kill(pid, 'SIGKILL');

    expect(await eventually(async () => serverPid() !== pid && notes(url))).toEqual(STORED);
  });

  it('outlives Ctrl-C in the terminal', async () => {
    const other = await otherProcess();
    const pid = serverPid();
    process.kill(-other.pid, 'SIGINT');

    expect(await other.nextLine()).toBe('interrupted');
    expect(await notes(other.url)).toEqual(STORED);
    expect(serverPid()).toBe(pid);
  });

  it('starts after a reboot that gave its pid and its port to others', async () => {
    const { uid, gid } = fs.statSync(join(dataDir, 'postgres'));
    const bystander = spawn('sleep', ['600'], { uid, gid, cwd: '/' });
    const port = Number(fs.readFileSync(stateFile('port'), 'utf8'));
    const squatter = createServer().listen(port, '127.0.0.1');
    cleanups.push(() => (bystander.kill(), squatter.close()));
    fs.writeFileSync(pidFile, `${bystander.pid}\n/data\n0\n${port}\n\n127.0.0.1\n\nready   \n`);

    const server = await start();
    expect(await notes(server.url)).toEqual(STORED);
    await server.release();
    expect(bystander.signalCode).toBeNull();
  });

  it('names a wrong password file, and sets a new password once it is gone', async () => {
    fs.writeFileSync(stateFile('password'), 'stale');
    await expect(start()).rejects.toThrow(/refuses the stored password. Delete .*password/);
    fs.rmSync(stateFile('password'));

    expect(await notes((await start()).url)).toEqual(STORED);
  });

  it('runs from a private folder, installed with --ignore-scripts', async () => {
    const root = join(home, 'private install');
    installWithoutSymlinks(root);
    const other = await otherProcess({ root });
    expect(await notes(other.url)).toEqual(STORED);
    const [program] = fs
      .readFileSync(join(dataDir, 'postgres/postmaster.opts'), 'utf8')
      .split(' "');
    await other.release();

    const isRoot = process.getuid() === 0;
    expect({ leftBehind: fs.existsSync(program) }).toEqual({ leftBehind: !isRoot });
  });

  it('refuses a data folder that another container is using', async () => {
    const beat = () => fs.writeFileSync(stateFile('presence'), 'another-host pid:[1]');
    beat();
    const timer = setInterval(beat, 50);
    cleanups.push(() => (clearInterval(timer), fs.rmSync(stateFile('presence'))));

    await expect(start()).rejects.toThrow(/another container or machine is using it/);
  });

  it.each([
    ['PG_VERSION', /^[^\n]*is from PostgreSQL 16, and this Headwater runs 18[^\n]*$/],
    ['notes.txt', /^[^\n]*holds files but no database[^\n]*$/],
  ])('refuses in one line, and leaves alone, a folder with a foreign %s', async (file, message) => {
    const cluster = join(home, file, 'postgres');
    fs.mkdirSync(cluster, { recursive: true });
    fs.writeFileSync(join(cluster, file), '16\n');

    await expect(start(join(home, file))).rejects.toThrow(message);
    expect(fs.readdirSync(cluster)).toEqual([file]);
    expect(fs.statSync(cluster).uid).toBe(process.getuid());
  });
});
