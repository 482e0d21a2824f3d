import { readlink, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { readIfPresent } from './layout.js';
import type { Layout } from './layout.js';

// A server in another container is invisible from here, to PostgreSQL's own checks too, and a
// second one on the same volume would corrupt the data. So its users keep touching a file.

const BEAT_MS = 1_000;
const SILENCE_MS = 8_000;

async function whereWeRun(): Promise<string> {
  return `${hostname()} ${await readlink('/proc/self/ns/pid').catch(() => '')}`;
}

/** Waits until the sign of life from another container or machine has gone stale. */
export async function refuseIfUsedElsewhere({ presenceFile }: Layout): Promise<void> {
  const place = await readIfPresent(presenceFile);
  if (!place || place === (await whereWeRun())) return;
  const touchedAt = async () => (await stat(presenceFile).catch(() => undefined))?.mtimeMs ?? 0;
  const first = await touchedAt();
  const deadline = Math.min(first, Date.now()) + SILENCE_MS;
  while (Date.now() < deadline) {
    await sleep(BEAT_MS / 4);
    if ((await touchedAt()) > first) {
      throw new Error('another container or machine is using it. Run this command there');
    }
  }
}

/** Resolves to the function that ends the signs of life. */
export async function announcePresence({ presenceFile }: Layout): Promise<() => void> {
  await writeFile(presenceFile, await whereWeRun());
  const touch = () => void utimes(presenceFile, new Date(), new Date()).catch(() => undefined);
  const timer = setInterval(touch, BEAT_MS).unref();
  return () => clearInterval(timer);
}

export async function clearPresence({ presenceFile }: Layout): Promise<void> {
  await rm(presenceFile, { force: true });
}
