// Preloaded into a worker, whose parser then takes a second for each file and no processor time.
import { setTimeout as sleep } from 'node:timers/promises';
import { WorkerPool } from '../../dist/engine/extraction/pool/worker-pool.js';

const WAIT_MS = 1000;

WorkerPool.prototype.runNow = async ({ file }, signal) => {
  await sleep(WAIT_MS, undefined, { signal });
  const markdown = Buffer.from(`The text of ${file.name}\n`);
  return { markdown, mediaType: 'application/pdf', metadata: {}, chunks: [] };
};
