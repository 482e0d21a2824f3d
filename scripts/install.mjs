// Installs what is missing or older than the lock file, and needs no package itself. The tools for
// development come only with --dev, and stay once they are there.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { modifiedAt, root } from './files.mjs';

// No dependency needs its install script, and one of them would report the install. The flags of
// `npm pack --dry-run` would be inherited.
const FLAGS = '--ignore-scripts --no-dry-run --loglevel=error';

function install(what, command) {
  console.error(`Installing ${what}, once.`);
  const { status } = spawnSync(`${command} ${FLAGS}`, {
    cwd: root,
    env: { ...process.env, SCARF_ANALYTICS: 'false' },
    shell: true,
    stdio: ['ignore', process.stderr, process.stderr],
  });
  process.exitCode = status ?? 1;
}

const { devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const hasTools = Object.keys(devDependencies).every((name) =>
  existsSync(join(root, 'node_modules', name)),
);
const wantsTools = hasTools || process.argv.includes('--dev');

if (modifiedAt('node_modules/.package-lock.json') < modifiedAt('package-lock.json')) {
  install('the dependencies', `npm ci ${wantsTools ? '--include=dev' : '--omit=dev'}`);
} else if (wantsTools && !hasTools) {
  // `npm ci` would empty node_modules under a service that is running from it.
  install('the tools for development', 'npm install --no-save --include=dev');
}
