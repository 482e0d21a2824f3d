import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { freePort } from '../../support/free-port.js';
import { installTool } from '../install-tool.js';
import { daemonFolder, startDaemon } from './daemon.js';

/** Runs on Node 20, which 3.37 does not. */
const VERSION = '3.35.0';
const ACCOUNT = 'headwater';

/** Azurite's blob service, in memory, with one account. */
export async function startAzurite() {
  const main = join(await installTool('azurite', VERSION), 'dist/src/blob/main.js');
  const port = await freePort();
  const key = randomBytes(64).toString('base64');
  const { stop } = await startDaemon({
    command: process.execPath,
    args: [
      main,
      ...['--blobHost', '127.0.0.1', '--blobPort', String(port)],
      ...['--disableTelemetry', '--inMemoryPersistence', '--skipApiVersionCheck', '--silent'],
    ],
    env: { AZURITE_ACCOUNTS: `${ACCOUNT}:${key}` },
    port,
    folder: await daemonFolder('azurite'),
    stopSignal: 'SIGKILL',
  });
  return { endpoint: `http://127.0.0.1:${port}/${ACCOUNT}`, account: ACCOUNT, key, stop };
}
