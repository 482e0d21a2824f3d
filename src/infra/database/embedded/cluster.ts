import { randomBytes } from 'node:crypto';
import { chmod, mkdtemp, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { handOver } from './account.js';
import { readIfPresent } from './layout.js';
import type { Layout } from './layout.js';
import { runProgram } from './program.js';
import type { Installation } from './program.js';

export const ROLE = 'headwater';
export const DATABASE = 'headwater';
const MAJOR_VERSION = '18';

const INITDB_ARGS = [
  `--username=${ROLE}`,
  '--encoding=UTF8',
  '--locale=C',
  '--locale-provider=builtin',
  '--builtin-locale=C.UTF-8',
  '--auth=reject',
];

/** Runs one statement with no server, and so with no password. */
async function runAlone(installation: Installation, clusterDir: string, statement: string) {
  const args = ['--single', '-c', 'exit_on_error=on', 'postgres'];
  await runProgram(installation, { program: 'postgres', args, clusterDir, input: statement });
}

/** Builds it under another name, so that a cluster is either complete or absent. */
async function createCluster(layout: Layout, installation: Installation): Promise<void> {
  const clusterDir = await mkdtemp(`${layout.clusterDir}.new-`);
  if (installation.account) await handOver(clusterDir, installation.account);
  await runProgram(installation, { program: 'initdb', args: INITDB_ARGS, clusterDir });
  await runAlone(installation, clusterDir, `CREATE DATABASE ${DATABASE}\n`);
  const rule = `host all ${ROLE} 127.0.0.1/32 scram-sha-256\n`;
  await writeFile(join(clusterDir, 'pg_hba.conf'), rule, { flush: true });
  await rm(layout.passwordFile, { force: true });
  await rename(clusterDir, layout.clusterDir);
}

async function removeUnfinished({ clusterDir }: Layout): Promise<void> {
  for (const name of await readdir(dirname(clusterDir))) {
    if (!name.startsWith(`${basename(clusterDir)}.new-`)) continue;
    // An orphaned initdb may still be writing there. The next start tries again.
    await rm(join(dirname(clusterDir), name), { recursive: true }).catch(() => undefined);
  }
}

async function setPassword(layout: Layout, installation: Installation): Promise<void> {
  const password = randomBytes(24).toString('hex');
  await runAlone(installation, layout.clusterDir, `ALTER ROLE ${ROLE} PASSWORD '${password}'\n`);
  await writeFile(layout.passwordFile, password, { mode: 0o600, flush: true });
}

/** Whether there is a cluster. Refuses a folder that holds anything else. */
export async function hasCluster(layout: Layout): Promise<boolean> {
  const version = (await readIfPresent(layout.versionFile))?.trim();
  if (version === MAJOR_VERSION) return true;
  if (version !== undefined) {
    throw new Error(
      `its data is from PostgreSQL ${version}, and this Headwater runs ${MAJOR_VERSION}. ` +
        `Serve that folder with PostgreSQL ${version}, or upgrade it with pg_upgrade`,
    );
  }
  const entries = await readdir(layout.clusterDir).catch(() => []);
  if (entries.length > 0) throw new Error('that folder holds files but no database. Move it away');
  return false;
}

/** Leaves a cluster whose password is on file. No server may be running. */
export async function prepareCluster(layout: Layout, installation: Installation): Promise<void> {
  await removeUnfinished(layout);
  if (!(await hasCluster(layout))) await createCluster(layout, installation);
  // Volume drivers and copies widen the mode, which PostgreSQL refuses.
  await chmod(layout.clusterDir, 0o700);
  if (!(await readIfPresent(layout.passwordFile))) await setPassword(layout, installation);
}
