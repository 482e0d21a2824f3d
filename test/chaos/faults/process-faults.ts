import { randomUUID } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { deferred, inTime } from '../patience.js';
import type { ServiceProcess } from '../service-process.js';
import { atRequest, type Fault, type Round } from './fault.js';

const POINTS = ['before-commit', 'in-transaction', 'in-statement', 'after-commit', 'before-prune'];
const JOB_POINTS = ['start-of-job', 'end-of-job'];

/** Runs the round. The worker that comes to `point` gets the signal there, and is then handled. */
async function atPoint(
  { scene: { cluster }, source, run }: Round,
  order: { point: string; signal: NodeJS.Signals },
  handle: (worker: ServiceProcess) => Promise<unknown>,
) {
  const token = join(cluster.folder, randomUUID());
  writeFileSync(token, '');
  const halted = deferred<ServiceProcess | undefined>();
  const listeners = cluster.workers.map((it) => it.onReport('halted', () => halted.resolve(it)));
  await Promise.all(cluster.workers.map((it) => it.arm({ ...order, sourceId: source.id, token })));
  const running = run().finally(() => {
    rmSync(token, { force: true });
    halted.resolve(undefined);
  });
  const handling = halted.promise.then((worker) => worker && handle(worker));
  const results = await Promise.allSettled([handling, running]);
  for (const stopListening of listeners) stopListening();
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

/** Resolves once the worker has done what it was about to do when it froze. */
async function thaw(worker: ServiceProcess) {
  const passed = deferred();
  const stopListening = worker.onReport('passed', passed.resolve);
  // Its report of the halt comes a moment before the halt itself, which an early signal would miss.
  const waking = setInterval(() => worker.signal('SIGCONT'), 100);
  try {
    await inTime('a thawed worker to go on', Promise.race([passed.promise, worker.exited]));
  } finally {
    clearInterval(waking);
    stopListening();
  }
}

function killAt(round: Round, point: string) {
  const { scene } = round;
  return atPoint(round, { point, signal: 'SIGKILL' }, (worker) => {
    scene.note(`SIGKILL ${point}`);
    return scene.cluster.replace(worker, 'SIGKILL');
  });
}

export const kill: Fault = (round) => {
  const { scene, random } = round;
  if (random.oneIn(3)) {
    const [signal, index] = [random.pick(['SIGKILL', 'SIGTERM'] as const), random.between(0, 1)];
    return atRequest(round, random.between(1, 8), (release) => {
      scene.note(`${signal} from outside`);
      release();
      return scene.cluster.replace(scene.cluster.workers[index], signal);
    });
  }
  return killAt(round, random.pick(POINTS));
};

export const killInJob: Fault = (round) => killAt(round, round.random.pick(JOB_POINTS));

/** The others must finish the run, and store newer content, while the worker is still frozen. */
function freezeAt(round: Round, point: string) {
  const { scene, remote, source } = round;
  return atPoint(round, { point, signal: 'SIGSTOP' }, async (worker) => {
    scene.note(`SIGSTOP ${point}`);
    try {
      remote.edit(4);
      remote.rewriteAll();
      await scene.api.finished(await scene.api.post(`/v1/sources/${source.id}/sync`));
    } finally {
      await thaw(worker);
    }
  });
}

export const freeze: Fault = (round) => freezeAt(round, round.random.pick(POINTS));

export const freezeInJob: Fault = (round) => freezeAt(round, round.random.pick(JOB_POINTS));

export const restartPostgres: Fault = (round) => {
  const { scene, random } = round;
  const mode = random.pick(['fast', 'immediate'] as const);
  const downMs = random.pick([0, 300, 4000]);
  const restart = (whenDown = () => {}) => {
    scene.note(`PostgreSQL restart, ${mode}`);
    return scene.cluster.restartPostgres(mode, () => (whenDown(), sleep(downMs)));
  };
  if (random.oneIn(2)) return atRequest(round, random.between(1, 8), restart);
  // The worker is held so that the restart is sure to take an open transaction from it.
  return atPoint(round, { point: 'in-transaction', signal: 'SIGSTOP' }, (worker) =>
    restart().finally(() => thaw(worker)),
  );
};

export const emptyRedis: Fault = async (round) => {
  const { scene, random, run } = round;
  const mode = random.pick(['flush', 'restart'] as const);
  const empty = (whenDown = () => {}) => {
    scene.note(`Redis emptied, ${mode}`);
    return scene.cluster.emptyRedis(mode, () => (whenDown(), sleep(500)));
  };
  if (random.oneIn(2)) return atRequest(round, random.between(1, 8), empty);

  // No worker takes the jobs before they are lost.
  const signalAll = (signal) => scene.cluster.workers.forEach((worker) => worker.signal(signal));
  signalAll('SIGSTOP');
  const losing = sleep(500).then(() => empty());
  await Promise.all([run(), losing.finally(() => signalAll('SIGCONT'))]);
};
