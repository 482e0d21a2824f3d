import { cleanUp, scratchFolder } from '../../test/support/scratch.js';
import { startBuckets } from '../rig/buckets.js';
import { oneAtATime, rclone, RCLONE_TRANSFERS } from '../rig/peers.js';
import { startReleased } from '../rig/released.js';
import { atLeast, atMost, note, noteRun, requireCounts } from '../rig/report.js';
import { startSubject } from '../rig/subject.js';
import { percentile, timed } from '../rig/usage.js';

const OBJECTS = 30_000;
const BUCKET = `small-${OBJECTS}`;
/** The loop's rate is steady, and all 30,000 would take it eleven minutes. */
const LOOP_OBJECTS = 200;
/** A shared machine's speed drifts, so all three take turns. */
const TURNS = 3;

/** Each measurement has a bucket server of its own, and nothing left of the one before. */
async function alone(measure) {
  try {
    return await measure(await startBuckets());
  } finally {
    await cleanUp();
  }
}

const syncOnce = (start, config = { concurrency: RCLONE_TRANSFERS }) =>
  alone(async (buckets) => {
    const { add, sync } = await start();
    const run = await sync(await add(buckets.source(BUCKET, config)));
    requireCounts(run, { added: OBJECTS });
    return run;
  });

const totalCpu = (run) => run.serviceCpu + run.databaseCpu;

export async function firstSync() {
  const turns = [];
  for (let turn = 0; turn < TURNS; turn += 1) {
    const peer = await alone((buckets) => timed(() => rclone(buckets, BUCKET, scratchFolder())));
    const [ours, released] = [await syncOnce(startSubject), await syncOnce(startReleased)];
    note('rclone', OBJECTS / peer.seconds, ' objects/s');
    noteRun('Headwater', ours);
    noteRun('0.1.0', released);
    turns.push({ speed: peer.seconds / ours.seconds, cpu: totalCpu(ours) / totalCpu(released) });
  }
  const median = (name) =>
    percentile(
      turns.map((turn) => turn[name]),
      0.5,
    );
  atLeast(0.9, 'Speed against rclone', median('speed'), '×');
  atMost(2 / 3, 'CPU against 0.1.0', median('cpu'), '×');

  const loop = await alone((buckets) => timed(() => oneAtATime(buckets, `small-${LOOP_OBJECTS}`)));
  const run = await syncOnce(startSubject, {});
  noteRun('With the default number of downloads', run);
  const [loopRate, rate] = [LOOP_OBJECTS / loop.seconds, OBJECTS / run.seconds];
  atLeast(15, 'Against one at a time', rate / loopRate, '×');
}
