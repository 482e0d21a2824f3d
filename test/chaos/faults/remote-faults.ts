import { PollingRemote } from '../remotes/polling-remote.js';
import { FOLDERS, type Mishap, type Observer } from '../remotes/remote.js';
import { atRequest, type Fault, type Round } from './fault.js';

/** Some bursts end within a request's retries. The others outlast the run. */
async function burst({ scene, remote, random, run }: Round, mishap: Mishap, name: string) {
  const types = random.pick([['continue'], ['fetch'], ['list', 'continue', 'fetch']]);
  let spared = types.includes('fetch') ? random.between(0, 4) : 0;
  let left = random.oneIn(2) ? random.between(1, 8) : Infinity;
  const observer: Observer = ({ type }) => {
    if (!types.includes(type) || spared-- > 0 || left-- <= 0) return;
    scene.note(name);
    return mishap;
  };
  remote.observers.add(observer);
  await run().finally(() => remote.observers.delete(observer));
}

export const storm: Fault = (round) => {
  const status = round.random.pick([429, 500] as const);
  return burst(round, status, `answer ${status}`);
};

export const cut: Fault = (round) => {
  if (round.random.oneIn(4)) return burst(round, 'reset', 'connection reset');
  if (round.random.oneIn(4)) round.remote.add({ isLarge: true, isPlain: true });
  return burst(round, 'cut', 'connection cut mid-body');
};

/** One folder cannot be listed. A remote without parts is left in peace. */
export const failPart: Fault = async ({ scene, remote, random, run }) => {
  if (!(remote instanceof PollingRemote)) return run();
  remote.closed = { prefix: `${random.pick(FOLDERS)}/`, onMet: () => scene.note('part failed') };
  return run().finally(() => (remote.closed = undefined));
};

export const refuseBlobs: Fault = async ({ scene, remote, random, run }) => {
  let left = random.oneIn(2) ? random.between(1, 3) : Infinity;
  const refuses = (hash: string) => {
    const isOurs = [...remote.history.keys()].some((key) => remote.versionOf(key, hash));
    if (!isOurs || left-- <= 0) return false;
    scene.note('blob write refused');
    return true;
  };
  scene.cluster.blobRefusals.add(refuses);
  await run().finally(() => scene.cluster.blobRefusals.delete(refuses));
};

/** What a person can do to a source in the middle of its run. */
export const interfere: Fault = (round) => {
  const { scene, source, random } = round;
  const post = (action: string) => scene.api.post(`/v1/sources/${source.id}/${action}`);
  const actions = {
    reindex: () => post('reindex'),
    'pause and resume': () => post('pause').then(() => post('resume')),
    async cancel() {
      const runs = await scene.api.list(`/v1/sources/${source.id}/runs`);
      const running = runs.find(({ status }) => status === 'running');
      if (running) await scene.api.post(`/v1/runs/${running.id}/cancel`);
    },
  };
  const [name, act] = random.pick(Object.entries(actions));
  return atRequest(round, random.between(1, 8), async () => {
    scene.note(name);
    await act();
  });
};
