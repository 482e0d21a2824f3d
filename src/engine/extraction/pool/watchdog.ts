// A thread of each parser process. It keeps running while a native parser blocks the main thread.
import { writeSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { OUT_OF_MEMORY, OUT_OF_TIME } from './messages.js';

const INTERVAL_MS = 25;
const { memoryMb, timeoutMs, parentPid } = workerData as Record<
  'memoryMb' | 'timeoutMs' | 'parentPid',
  number
>;

function end(lastWords: string): void {
  try {
    writeSync(2, lastWords);
  } finally {
    process.kill(process.pid, 'SIGKILL');
  }
}

// The main thread reports the end of each job, from which the next one's time counts.
let usedBefore = process.cpuUsage();
parentPort?.on('message', () => (usedBefore = process.cpuUsage()));

setInterval(() => {
  if (process.ppid !== parentPid) process.kill(process.pid, 'SIGKILL');
  if (process.memoryUsage.rss() > memoryMb * 2 ** 20) end(OUT_OF_MEMORY);
  const { user, system } = process.cpuUsage(usedBefore);
  if ((user + system) / 1000 > timeoutMs) end(OUT_OF_TIME);
}, INTERVAL_MS);

parentPort?.postMessage('watching');
