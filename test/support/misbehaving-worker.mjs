// The real parser process, plus the faults that a file could cause. A job's file name chooses the fault.
import { writeFileSync } from 'node:fs';

const hoard = [];
const spin = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
const faults = {
  hang: spin,
  starved: () => spin(1000),
  busy() {
    for (;;);
  },
  crash: () => process.kill(process.pid, 'SIGSEGV'),
  killed: () => process.kill(process.pid, 'SIGKILL'),
  interrupted: () => process.kill(process.pid, 'SIGINT'),
  greedy() {
    hoard.push(Buffer.alloc(400 * 2 ** 20, 1));
    spin();
  },
};

process.on('message', ({ file }) => {
  if (file.pidFile) writeFileSync(file.pidFile, String(process.pid));
  faults[file.name]?.();
});
await import('../../dist/engine/extraction/pool/worker-main.js');
