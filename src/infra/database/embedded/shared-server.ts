import { mkdir } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { lock } from 'proper-lockfile';
import { errorCode } from '../../../base/errors.js';
import { DATABASE, hasCluster, ROLE } from './cluster.js';
import { takeHold } from './hold.js';
import type { Hold } from './hold.js';
import { removeCopy } from './installation.js';
import { launch } from './launch.js';
import { readIfPresent } from './layout.js';
import type { Layout } from './layout.js';
import { HOST } from './port.js';
import { findPostmaster, POLL_MS, stopPostmaster } from './postmaster.js';
import { announcePresence, clearPresence, refuseIfUsedElsewhere } from './presence.js';

export type Membership = { url: string; port: number; hold: Hold };

const WRONG_PASSWORD = '28P01';
const STARTING_OR_STOPPING = '57P03';
const TIMEOUT_MS = 30_000;

/** Only one process at a time starts, joins, leaves or stops the server. */
export async function exclusively<T>(layout: Layout, work: () => Promise<T>): Promise<T> {
  await mkdir(layout.stateDir, { recursive: true, mode: 0o700 });
  // Should a stalled process lose the lock, the pid file still prevents a second server.
  const options = { lockfilePath: layout.lock, stale: 10_000, onCompromised: () => undefined };
  for (;;) {
    const unlock = await lock(layout.stateDir, options).catch((error: unknown) => {
      if (errorCode(error) !== 'ELOCKED') throw error;
    });
    if (unlock) return work().finally(() => unlock().catch(() => undefined));
    await sleep(2 * POLL_MS);
  }
}

async function adoptOrLaunch(layout: Layout, fixedPort?: number): Promise<number> {
  const running = (await hasCluster(layout)) ? await findPostmaster(layout) : undefined;
  if (running && (await readIfPresent(layout.passwordFile))) return running.port;
  // A lost password can be replaced only while no server runs.
  if (running) await stopPostmaster(running);
  await refuseIfUsedElsewhere(layout);
  const endPresence = await announcePresence(layout);
  return (await launch(layout, fixedPort).finally(endPresence)).port;
}

export async function join(
  layout: Layout,
  onLost: () => void,
  fixedPort?: number,
): Promise<Membership> {
  let deadline: number | undefined;
  for (;;) {
    const port = await adoptOrLaunch(layout, fixedPort);
    const password = encodeURIComponent((await readIfPresent(layout.passwordFile))?.trim() ?? '');
    const url = `postgres://${ROLE}:${password}@${HOST}:${port}/${DATABASE}?sslmode=disable`;
    try {
      return { url, port, hold: await takeHold(url, onLost) };
    } catch (error) {
      if (errorCode(error) === WRONG_PASSWORD) {
        const advice = `Delete ${layout.passwordFile} to have a new one set`;
        throw new Error(`it refuses the stored password. ${advice}`, { cause: error });
      }
      deadline ??= Date.now() + TIMEOUT_MS;
      if (errorCode(error) !== STARTING_OR_STOPPING && Date.now() > deadline) throw error;
      await sleep(4 * POLL_MS);
    }
  }
}

export async function leave(layout: Layout, hold: Hold): Promise<void> {
  if (!(await hold.drop())) return;
  const postmaster = await findPostmaster(layout);
  if (postmaster) await stopPostmaster(postmaster);
  await removeCopy(layout);
  await clearPresence(layout);
}
