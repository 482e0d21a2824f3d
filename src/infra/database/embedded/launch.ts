import { once } from 'node:events';
import { open, readFile, rename } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { serverAccount } from './account.js';
import { prepareCluster } from './cluster.js';
import { install } from './installation.js';
import type { Layout } from './layout.js';
import { choosePort, HOST } from './port.js';
import { findPostmaster, serverMark, POLL_MS, removeStalePidFile } from './postmaster.js';
import type { Postmaster } from './postmaster.js';
import { causeIn, spawnProgram } from './program.js';
import type { Installation } from './program.js';

const SETTINGS = {
  listen_addresses: HOST,
  unix_socket_directories: '',
  // Each process on the data folder, such as every agent's MCP server, takes up to 20.
  max_connections: 400,
  shared_buffers: '128MB',
  max_wal_size: '2GB',
  checkpoint_timeout: '15min',
  random_page_cost: 1.1,
  jit: 'off',
  io_method: 'sync',
  // Parallel plans need more of /dev/shm than a container has.
  max_parallel_workers_per_gather: 0,
  log_checkpoints: 'off',
  // A failed statement may quote a document.
  log_min_error_statement: 'panic',
};

/** Sessions that outlive a killed server, or a race for the port. The log is in English. */
const PASSING_CAUSE = /shared memory block|lock file .* already exists|any TCP\/IP sockets/;
const TIMEOUT_MS = 30_000;

async function spawnServer(layout: Layout, installation: Installation, port: number) {
  const settings = Object.entries({ ...SETTINGS, port }).map(([name, value]) => `${name}=${value}`);
  const args = [await serverMark(layout), ...settings].flatMap((setting) => ['-c', setting]);
  await rename(layout.logFile, `${layout.logFile}.old`).catch(() => undefined);
  const log = await open(layout.logFile, 'a', 0o600);
  try {
    const { clusterDir } = layout;
    const child = spawnProgram(installation, {
      program: 'postgres',
      args,
      clusterDir,
      logFd: log.fd,
    });
    child.unref();
    await once(child, 'spawn');
    return child;
  } finally {
    await log.close();
  }
}

async function startServer(layout: Layout, installation: Installation, port: number) {
  const child = await spawnServer(layout, installation, port);
  // No deadline: recovery after a crash takes as long as it takes.
  while (child.exitCode === null && child.signalCode === null) {
    const postmaster = await findPostmaster(layout);
    if (postmaster?.ready) return postmaster;
    await sleep(POLL_MS);
  }
  const cause = causeIn(await readFile(layout.logFile, 'utf8')) ?? 'the server ended at once';
  throw new Error(`${cause}. See ${layout.logFile}`);
}

/** Starts the server, creating its cluster first if need be. */
export async function launch(layout: Layout, fixedPort?: number): Promise<Postmaster> {
  const installation = await install(layout, await serverAccount(layout.clusterDir));
  const deadline = Date.now() + TIMEOUT_MS;
  for (;;) {
    try {
      await removeStalePidFile(layout);
      await prepareCluster(layout, installation);
      return await startServer(layout, installation, fixedPort ?? (await choosePort(layout)));
    } catch (error) {
      if (!PASSING_CAUSE.test(String(error)) || Date.now() > deadline) throw error;
      await sleep(10 * POLL_MS);
    }
  }
}
