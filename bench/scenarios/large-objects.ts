import { cleanUp } from '../../test/support/scratch.js';
import { startBuckets } from '../rig/buckets.js';
import { startReleased } from '../rig/released.js';
import { atMost, note, noteRun, requireCounts } from '../rig/report.js';
import { startSubject } from '../rig/subject.js';

const OBJECTS = Number(process.env.BENCH_LARGE_OBJECTS ?? 200);

/** Ends its service and removes the gigabytes that it stored, before the next one starts. */
async function measure(name, start) {
  const buckets = await startBuckets();
  const { add, sync, sql } = await start();
  const run = await sync(await add(buckets.source(`large-${OBJECTS}`)));
  const [{ mb }] = await sql('SELECT (pg_database_size(current_database()) / 1e6)::float AS mb');
  await cleanUp();

  requireCounts(run, { added: OBJECTS });
  noteRun(`${name}, ${OBJECTS} texts of 50 MB`, run);
  note('Its database', mb, ' MB');
  return { ...run, cpu: run.serviceCpu + run.databaseCpu };
}

export async function largeObjects() {
  const ours = await measure('Headwater', startSubject);
  atMost(1000, 'Resident, with the parsers', ours.residentMb, ' MB');
  const released = await measure('0.1.0', startReleased);
  atMost(0.5, 'CPU in all, against 0.1.0', ours.cpu / released.cpu, '×');
}
