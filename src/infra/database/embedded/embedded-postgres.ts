import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../base/errors.js';
import { dataLayout } from './layout.js';
import type { Layout } from './layout.js';
import { announcePresence } from './presence.js';
import { exclusively, join, leave } from './shared-server.js';

export interface EmbeddedPostgres {
  url: string;
  /** Stops the server, unless another living process uses it. */
  release(): Promise<void>;
}

const REVIVE_PAUSE_MS = 1_000;

async function keepRunning(layout: Layout): Promise<EmbeddedPostgres> {
  let releasing: Promise<void> | undefined;
  let reviving = Promise.resolve();
  const onLost = () => void (reviving = reviving.then(revive));
  let membership = await exclusively(layout, () => join(layout, onLost));
  const { url, port } = membership;
  const endPresence = await announcePresence(layout);

  // A deleted cluster is not replaced: the process would go on with an empty database.
  async function revive(): Promise<void> {
    while (!releasing && existsSync(layout.versionFile)) {
      try {
        membership = await exclusively(layout, () => join(layout, onLost, port));
        return;
      } catch {
        // The cause is in the server's log, and callers see their queries fail meanwhile.
        await sleep(REVIVE_PAUSE_MS);
      }
    }
  }

  async function release(): Promise<void> {
    await reviving;
    await exclusively(layout, () => leave(layout, membership.hold)).finally(endPresence);
  }

  return { url, release: () => (releasing ??= release()) };
}

/** Starts or adopts the PostgreSQL of a data folder, and starts it again should it die. */
export async function startEmbeddedPostgres(dataDir: string): Promise<EmbeddedPostgres> {
  const layout = dataLayout(dataDir);
  try {
    if (process.platform === 'win32') throw new Error('it does not run on Windows. Use WSL');
    return await keepRunning(layout);
  } catch (error) {
    const cause = messageOf(error).replace(/\s+/g, ' ');
    throw new Error(
      `Cannot start the embedded PostgreSQL in ${layout.clusterDir}: ${cause}. ` +
        'To use another server, set DATABASE_URL.',
      { cause: error },
    );
  }
}
