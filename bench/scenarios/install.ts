import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/files.mjs';
import { toNewcomerEnvironment } from '../../test/support/newcomer.js';
import { scratchFolder } from '../../test/support/scratch.js';
import { atMost, note } from '../rig/report.js';

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env: toNewcomerEnvironment(), stdio: 'pipe' }).toString();

function judgeModules(what, project, limits) {
  const { packages } = JSON.parse(
    readFileSync(join(project, 'node_modules/.package-lock.json'), 'utf8'),
  );
  const installed = Object.entries(packages).filter(
    ([path, { link }]) =>
      path.includes('node_modules/') && !link && existsSync(join(project, path)),
  );
  const megabytes = parseInt(run(project, 'du', '-sm', 'node_modules'));
  atMost(limits.packages, `${what}, packages`, installed.length);
  atMost(limits.megabytes, `${what}, on disk`, megabytes, ' MB');
}

/** What a user gets of a commit: by the first `npm start` in a clone, and by its packed package. */
export function install(commit = process.env.BENCH_COMMIT ?? 'HEAD') {
  const clone = scratchFolder();
  run(root, 'git', 'clone', '--quiet', '--no-checkout', '.', clone);
  run(clone, 'git', 'checkout', '--quiet', run(root, 'git', 'rev-parse', commit).trim());
  const began = performance.now();
  run(clone, 'npm', 'run', 'prestart');
  note('First start, to install and build', (performance.now() - began) / 1000, ' s');
  judgeModules('First start', clone, { packages: 650, megabytes: 700 });

  const project = scratchFolder({ 'package.json': '{}' });
  run(clone, 'npm', 'pack', '--pack-destination', project);
  const tarball = readdirSync(project).find((name) => name.endsWith('.tgz'));
  atMost(3, 'Packed package, the tarball', statSync(join(project, tarball)).size / 2 ** 20, ' MB');
  run(project, 'npm', 'install', '--no-audit', `./${tarball}`);
  judgeModules('Packed package', project, { packages: 450, megabytes: 480 });
}
