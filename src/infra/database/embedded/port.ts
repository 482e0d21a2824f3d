import { randomInt } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { readIfPresent } from './layout.js';
import type { Layout } from './layout.js';

export const HOST = '127.0.0.1';
const TRIES = 100;

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, HOST, () => server.close(() => resolve(true)));
  });
}

/**
 * The last port if it is free, since other processes may hold a URL with it. New ones lie below
 * the ephemeral range, where no outgoing connection takes them during a restart.
 */
export async function choosePort(layout: Layout): Promise<number> {
  const last = Number(await readIfPresent(layout.portFile));
  if (Number.isInteger(last) && last > 0 && last < 65_536 && (await isFree(last))) return last;
  for (let tries = 0; tries < TRIES; tries++) {
    const port = randomInt(20_000, 32_000);
    if (!(await isFree(port))) continue;
    await writeFile(layout.portFile, String(port));
    return port;
  }
  throw new Error(`it cannot listen on any port of ${HOST}`);
}
