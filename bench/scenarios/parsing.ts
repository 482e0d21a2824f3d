import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratchFolder } from '../../test/support/scratch.js';
import { atLeast, atMost, noteRun, requireCounts } from '../rig/report.js';
import { startSubject } from '../rig/subject.js';
import { percentile, timed } from '../rig/usage.js';

const SAMPLES = process.env.BENCH_SAMPLES ?? '../shared/samples/documents';
const COPIES = 30;

export async function parsing() {
  if (!existsSync(SAMPLES))
    return console.log('  Skipped: set BENCH_SAMPLES to a folder of PDF and Office files.');
  const path = scratchFolder();
  for (const name of readdirSync(SAMPLES).filter((name) =>
    /\.(pdf|docx?|pptx?|xlsx?)$/.test(name),
  )) {
    for (let copy = 0; copy < COPIES; copy += 1)
      cpSync(join(SAMPLES, name), join(path, String(copy), name));
  }
  const { api, add, sync } = await startSubject({ HEADWATER_FOLDER_ROOTS: path });

  // A sync reads equal files once. A reindex reads each of them.
  const source = await add({ type: 'folder', config: { path } });
  await sync(source);
  let isRunning = true;
  const running = sync(source, 'reindex').finally(() => (isRunning = false));
  const waits = [];
  while (isRunning) {
    waits.push((await timed(() => api.get('/ready'))).seconds * 1000);
    await sleep(20);
  }
  const run = await running;

  requireCounts(run, { reused: 0 });
  noteRun(`${run.counts.listed} files`, run);
  atLeast(1.7, 'Cores busy', (run.serviceCpu + run.databaseCpu) / run.seconds);
  atMost(100, `/ready at p99, of ${waits.length}`, percentile(waits, 0.99), ' ms');
}
