import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { startFakeNotes } from '../../examples/plugin/fake-notes.js';
import { freePort } from '../support/free-port.js';
import { toNewcomerEnvironment } from '../support/newcomer.js';
import { atEnd, scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const EXAMPLE_PLUGIN = join(ROOT, 'examples/plugin');
const INSTALL_MS = 900_000;

const env = toNewcomerEnvironment();

const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env })).stdout;

function background(cwd, script) {
  const child = spawn('bash', ['-c', script], { cwd, env, detached: true });
  const output = { text: '' };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => (output.text += text));
  const closed = once(child, 'close');
  atEnd(async () => {
    if (child.exitCode === null) process.kill(-child.pid, 'SIGINT');
    await closed;
  });
  const shows = (text) =>
    until(() => {
      if (child.exitCode !== null) throw new Error(`It exited: ${output.text}`);
      return output.text.includes(text);
    }, INSTALL_MS);
  return { output, shows };
}

describe('a newcomer with a fresh clone', () => {
  const clone = scratchFolder();
  beforeAll(() => run(ROOT, 'git', 'clone', '--quiet', '.', clone));

  it(
    "gets to a cited hit and a followed feed by the README's commands",
    async () => {
      env.PORT = String(await freePort());
      const readme = readFileSync(join(clone, 'README.md'), 'utf8').replaceAll(
        ':7411',
        `:${env.PORT}`,
      );
      const blocks = (language) =>
        [...readme.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(
          ([, code]) => code,
        );
      const [start, ...later] = blocks('sh');

      const service = background(clone, start);
      await service.shows(' added, ');
      const listed = await run(clone, 'bash', '-c', /curl .*/.exec(service.output.text)[0]);
      const printed = await run(clone, 'bash', '-ec', later.join('\necho\n'));
      writeFileSync(join(clone, 'follow.mjs'), blocks('js')[0]);
      await background(clone, 'node follow.mjs').shows('hello.md');

      const [changes, source] = printed
        .split('\n')
        .filter((line) => line.startsWith('{'))
        .map((line) => JSON.parse(line));
      expect(JSON.parse(listed).data.map(({ key }) => key)).toContain('architecture.md');
      expect(printed).toMatch(/^ +file:.*\/docs\/mirror\.md#deletions$/m);
      expect(changes.data).toMatchObject([
        { op: 'upsert', document: { key: 'hello.md', text: '# Hello\n' } },
      ]);
      expect(source).toMatchObject({
        type: 's3',
        config: { secretAccessKey: '********' },
        lastRun: null,
      });
      expect(await (await fetch(`http://127.0.0.1:${env.PORT}`)).text()).toContain(
        '<title>Headwater',
      );
    },
    INSTALL_MS,
  );

  it('has installed no tool for development', () => {
    const names = ['vite', 'jest', 'eslint', 'prettier', 'playwright-core', 'emulate'];

    expect(names.filter((name) => existsSync(join(clone, 'node_modules', name)))).toEqual(['vite']);
  });

  async function pack(cwd, ...specifier) {
    const folder = scratchFolder();
    await run(cwd, 'npm', 'pack', '--silent', '--pack-destination', folder, ...specifier);
    return join(folder, readdirSync(folder)[0]);
  }

  const withTarballs = scratchFolder({
    'package.json': '{}',
    'notes/page.html': '<h1>Installed</h1>',
  });
  const inProject = (...command) => run(withTarballs, ...command);
  let tarball;

  it(
    'can sync with the package installed from `npm pack`',
    async () => {
      await run(clone, 'git', 'clean', '--force', 'docs');
      tarball = await pack(clone);
      await inProject('npm', 'install', '--no-audit', tarball, await pack(EXAMPLE_PLUGIN));

      const printed = await inProject(
        'node_modules/.bin/headwater',
        'sync',
        'notes',
        '--out',
        'out',
      );

      expect(printed).toMatch(/^1 added/);
      expect(readFileSync(join(withTarballs, 'out/page.html.md'), 'utf8')).toMatch('# Installed');
      expect(
        await inProject('node', '-p', "typeof require('headwater/client').createClient"),
      ).toMatch('function');
    },
    INSTALL_MS,
  );

  it("finds the console and the client in it, and nothing that is for Headwater's developers", async () => {
    const files = (await inProject('tar', '-tzf', tarball)).split('\n');

    expect(files).toContain('package/dist/console/index.html');
    expect(files).toContain('package/dist/headwater-client.tgz');
    expect(files.filter((file) => /\.map$|\.test\.|\/development\.md$/.test(file))).toEqual([]);
  });

  // npm installs a git URL by packing it, so the same files need no second install.
  it(
    'gets the same package from a git URL',
    async () => {
      const [fromClone, fromGit] = [scratchFolder(), scratchFolder()];
      await run(fromClone, 'tar', '-xzf', tarball);
      await run(fromGit, 'tar', '-xzf', await pack(fromGit, `git+${pathToFileURL(clone)}`));

      const comparing = run(ROOT, 'diff', '--recursive', '--brief', fromClone, fromGit);

      expect(await comparing.catch(({ stdout }) => stdout || 'It failed.')).toBe('');
    },
    INSTALL_MS,
  );

  describe('and the example plug-in installed beside the packed Headwater', () => {
    const copy = join(withTarballs, 'plugin');
    beforeAll(() => cpSync(EXAMPLE_PLUGIN, copy, { recursive: true }));

    it('syncs through it', async () => {
      const remote = await startFakeNotes();
      atEnd(remote.close);
      remote.put('welcome', 'Plugged in');
      const source = { type: 'notes', config: remote.config };
      writeFileSync(join(withTarballs, 'source.json'), JSON.stringify(source));
      const settings =
        'HEADWATER_PLUGINS=headwater-example-plugin HEADWATER_ALLOWED_HOSTS=127.0.0.1';
      const command = 'node_modules/.bin/headwater sync source.json --out plugged';

      expect(await run(withTarballs, 'bash', '-c', `${settings} ${command}`)).toMatch(/^1 added/);
      expect(readFileSync(join(withTarballs, 'plugged/welcome.md'), 'utf8')).toMatch('Plugged in');
    });

    it("passes the conformance suite under Node's test runner", async () => {
      const report = await run(copy, 'node', '--test', '--test-reporter=tap');

      expect(report).toMatch(/^ +ok \d+ - .* whichever request meets a fault$/m);
      expect(report).toMatch(/^# fail 0$/m);
    });

    it('has the types of the SDK and the test kit', async () => {
      const misuse = [
        "import { notes } from './index.js';",
        '// @ts-expect-error The schema has no such field.',
        'notes.config.parse({}).misspelt;',
      ];
      writeFileSync(join(copy, 'misuse.ts'), misuse.join('\n'));
      const options = '--noEmit --strict --checkJs --module nodenext --types node'.split(' ');
      const typeRoots = ['--typeRoots', join(ROOT, 'node_modules/@types')];
      const files = ['notes.test.js', 'misuse.ts'];

      const checking = run(
        copy,
        join(ROOT, 'node_modules/.bin/tsc'),
        ...options,
        ...typeRoots,
        ...files,
      );

      expect(await checking.catch(({ stdout }) => stdout || 'It failed.')).toBe('');
    });
  });
});
