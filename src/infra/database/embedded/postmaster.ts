import { execFile } from 'node:child_process';
import { readFile, rm, stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { errorCode } from '../../../base/errors.js';
import { readIfPresent } from './layout.js';
import type { Layout } from './layout.js';

export type Postmaster = { pid: number; port: number; ready: boolean };

export const POLL_MS = 25;
const STOP_TIMEOUT_MS = 60_000;

/** Marks the server's command line, since after a reboot its pid may be anyone's. */
export async function serverMark(layout: Layout): Promise<string> {
  const { dev, ino } = await stat(layout.clusterDir, { bigint: true });
  return `cluster_name=headwater-${dev}-${ino}`;
}

/** Empty for a process that has ended, even if nobody has reaped it. */
async function readArguments(pid: number): Promise<string[]> {
  if (!(pid > 0)) return [];
  const reading =
    process.platform === 'linux'
      ? readFile(`/proc/${pid}/cmdline`, 'utf8')
      : promisify(execFile)('ps', ['-wwo', 'args=', '-p', `${pid}`]).then(({ stdout }) => stdout);
  return (await reading.catch(() => '')).split(/[\0\s]/).filter(Boolean);
}

async function readPidFile(layout: Layout): Promise<Postmaster> {
  const [pid, , , port, , , , status] = (await readIfPresent(layout.pidFile))?.split('\n') ?? [];
  return { pid: Number(pid), port: Number(port), ready: status?.trim() === 'ready' };
}

/** The living server of this cluster. */
export async function findPostmaster(layout: Layout): Promise<Postmaster | undefined> {
  const postmaster = await readPidFile(layout);
  const args = await readArguments(postmaster.pid);
  return args.length > 0 && args.includes(await serverMark(layout)) ? postmaster : undefined;
}

/** PostgreSQL takes a zombie, or any process that inherited the pid, for a running server. */
export async function removeStalePidFile(layout: Layout): Promise<void> {
  // Single-user mode writes its pid negated.
  const args = await readArguments(Math.abs((await readPidFile(layout)).pid));
  const isPostgres = /(^|\/)postgres$/.test(args[0] ?? '');
  const isMarked = args.some((arg) => arg.startsWith('cluster_name=headwater-'));
  const startedByHand = isPostgres && !isMarked;
  if (!startedByHand && !(await findPostmaster(layout))) await rm(layout.pidFile, { force: true });
}

/** A fast shutdown: sessions end, and a checkpoint spares the next start its recovery. */
export async function stopPostmaster({ pid }: Postmaster): Promise<void> {
  try {
    process.kill(pid, 'SIGINT');
  } catch (error) {
    if (errorCode(error) !== 'ESRCH') throw error;
  }
  const deadline = Date.now() + STOP_TIMEOUT_MS;
  while ((await readArguments(pid)).length > 0) {
    if (Date.now() > deadline) throw new Error(`its process ${pid} does not end`);
    await sleep(POLL_MS);
  }
}
