import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/files.mjs';
import { scratchFolder } from '../support/scratch.js';

const read = (path) => readFileSync(join(root, path), 'utf8');
const INSTALLED = { 'node_modules/.package-lock.json': '{}' };
const WITH_TOOLS = { ...INSTALLED, 'node_modules/jest/package.json': '{}' };

/** Runs the script in a clone with these files, where npm only prints its arguments. */
function install(files, flags, { lockAge = 60, npm = 'echo "npm $*"' } = {}) {
  const clone = scratchFolder({
    'scripts/install.mjs': read('scripts/install.mjs'),
    'scripts/files.mjs': read('scripts/files.mjs'),
    'package.json': '{ "devDependencies": { "jest": "*" } }',
    'package-lock.json': '{}',
    'bin/npm': `#!/bin/sh\n${npm}`,
    ...files,
  });
  chmodSync(join(clone, 'bin/npm'), 0o755);
  const lockedAt = Date.now() / 1000 - lockAge;
  utimesSync(join(clone, 'package-lock.json'), lockedAt, lockedAt);
  const { stderr, status } = spawnSync(process.execPath, ['scripts/install.mjs', ...flags], {
    cwd: clone,
    env: { PATH: join(clone, 'bin') },
  });
  return { command: /^npm (.*) --ignore-scripts/m.exec(stderr)?.[1], status };
}

describe('the install before a command', () => {
  it.each([
    ['leaves the tools out of a first start', {}, [], 'ci --omit=dev'],
    ['brings the tools to a first test', {}, ['--dev'], 'ci --include=dev'],
    ['adds the tools after a start', INSTALLED, ['--dev'], 'install --no-save --include=dev'],
    ['does nothing for a second start', INSTALLED, [], undefined],
    ['does nothing for a start after a test', WITH_TOOLS, [], undefined],
    ['does nothing for a second test', WITH_TOOLS, ['--dev'], undefined],
  ])('%s', (_name, files, flags, command) => {
    expect(install(files, flags)).toEqual({ command, status: 0 });
  });

  it('follows a newer lock file, with the tools only where they were', () => {
    expect(install(WITH_TOOLS, [], { lockAge: -60 }).command).toBe('ci --include=dev');
    expect(install(INSTALLED, [], { lockAge: -60 }).command).toBe('ci --omit=dev');
  });

  it('fails when npm does', () => {
    expect(install({}, [], { npm: 'exit 3' }).status).toBe(3);
  });
});
