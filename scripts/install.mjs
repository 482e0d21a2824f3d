// Installs the dependencies if they are missing or older than the lock file. Needs none itself.
import { spawnSync } from 'node:child_process';
import { modifiedAt, root } from './files.mjs';

if (modifiedAt('node_modules/.package-lock.json') < modifiedAt('package-lock.json')) {
  console.error('Installing the dependencies, once.');
  // No dependency needs its install script, and one of them would report the install.
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts --loglevel=error', {
    cwd: root,
    env: { ...process.env, SCARF_ANALYTICS: 'false' },
    shell: true,
    stdio: ['ignore', process.stderr, process.stderr],
  });
  process.exitCode = status ?? 1;
}
