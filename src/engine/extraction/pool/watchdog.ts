// A thread of each parser process. It keeps running while a native parser blocks the main thread.
import { writeSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { OUT_OF_MEMORY } from './messages.js';

const INTERVAL_MS = 25;
const { memoryMb, parentPid } = workerData as { memoryMb: number; parentPid: number };

setInterval(() => {
  if (process.ppid !== parentPid) process.kill(process.pid, 'SIGKILL');
  if (process.memoryUsage.rss() <= memoryMb * 2 ** 20) return;
  try {
    writeSync(2, OUT_OF_MEMORY);
  } finally {
    process.kill(process.pid, 'SIGKILL');
  }
}, INTERVAL_MS);

parentPort?.postMessage('watching');
