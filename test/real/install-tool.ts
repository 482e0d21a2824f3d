import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';

/** The folder of a package that is too heavy for a dev dependency. It goes into the user's cache. */
export async function installTool(name: string, version: string): Promise<string> {
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
  const folder = join(cache, 'headwater', `${name}-${version}`);
  if (!existsSync(folder)) {
    await mkdir(dirname(folder), { recursive: true });
    const draft = await mkdtemp(`${folder}-`);
    try {
      await writeFile(join(draft, 'package.json'), '{}');
      const flags = ['--ignore-scripts', '--no-audit', '--no-fund', `--prefix=${draft}`];
      await promisify(execFile)('npm', ['install', ...flags, `${name}@${version}`], { cwd: draft });
      await rename(draft, folder);
    } finally {
      await rm(draft, { recursive: true, force: true });
    }
  }
  return join(folder, 'node_modules', name);
}
