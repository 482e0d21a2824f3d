import type { Fault } from './faults/fault.js';
import { Random } from './random.js';
import { PollingRemote } from './remotes/polling-remote.js';
import { S3Remote } from './remotes/s3-remote.js';
import type { Pair, Scene } from './scene.js';

async function addSources(scene: Scene, random: Random, name: string) {
  const schedule = random.oneIn(8) ? { every: '5s' } : null;
  for (const Type of [S3Remote, PollingRemote]) {
    const remote = new Type(new Random(`${name}/${Type.name}`), random.between(3, 6));
    await scene.open(remote);
    for (let left = random.between(8, 16); left > 0; left -= 1) remote.add();
    const snapshotEvery = random.pick(['5s', '6h']);
    await scene.addSource(remote, { schedule, deletion: { mode: 'always', snapshotEvery } });
  }
}

/** Edits the remote before the round, and again while it is being read. Returns how to stop. */
function startEditing({ remote }: Pair, random: Random) {
  remote.edit(random.between(4, 10));
  if (random.oneIn(4)) remote.forgetChanges();
  const moments = [random.between(1, 6), random.between(2, 14)];
  let requests = 0;
  const observer = () => {
    requests += 1;
    if (moments.includes(requests)) remote.edit(2);
  };
  remote.observers.add(observer);
  return () => remote.observers.delete(observer);
}

export async function playRound(scene: Scene, random: Random, faults: Fault[]) {
  const stops = scene.pairs.map((pair) => startEditing(pair, random));
  const run = async () => {
    const sync = ({ source }) => scene.api.request('POST', `/v1/sources/${source.id}/sync`);
    // A scheduled run may have met the fault already, and that may have paused the source.
    const accepted = (await Promise.all(scene.pairs.map(sync))).filter((it) => it.status !== 409);
    await Promise.all(accepted.map(({ body }) => scene.api.finished(body)));
  };
  await random.pick(faults)({ ...random.pick(scene.pairs), scene, random, run });
  for (const stop of stops) stop();
}

/** A fault of Headwater's own processes or servers interrupts a run. It must not end it. */
async function checkNoRunFailed(scene: Scene, { source }: Pair) {
  for (const { error } of await scene.api.idle(source)) {
    if (error?.code === 'internal') scene.violations.push(`gave up: ${error.message}`);
  }
}

export async function recover(scene: Scene) {
  await Promise.all(scene.pairs.map((pair) => checkNoRunFailed(scene, pair)));
  await Promise.all(scene.pairs.map((pair) => scene.settle(pair)));
}

/** Rounds of edits and faults over an `s3` source and a polling one, and then calm. */
export const rounds =
  (...faults: Fault[]) =>
  async (scene: Scene, name: string) => {
    const random = new Random(name);
    await addSources(scene, random, name);
    const count = random.oneIn(4) ? 3 : 2;
    for (let round = 0; round < count; round += 1) {
      await playRound(scene, new Random(`${name}/${round}`), faults);
    }
    await recover(scene);
  };
