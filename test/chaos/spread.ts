import { query } from '../support/scratch.js';
import { freezeInJob, kill, killInJob } from './faults/process-faults.js';
import { eventually } from './patience.js';
import { Random } from './random.js';
import { PdfRemote } from './remotes/pdf-remote.js';
import type { Scene } from './scene.js';
import { playRound, recover } from './schedule.js';

/** One source of PDFs, whose jobs lose their workers, and then the worker that waits for them. */
export async function spread(scene: Scene, name: string) {
  const random = new Random(name);
  const remote = await scene.open(new PdfRemote(new Random(`${name}/remote`), 100));
  for (let left = random.between(8, 12); left > 0; left -= 1) remote.add();
  await scene.addSource(remote);

  const faults = random.oneIn(2) ? [killInJob, freezeInJob, kill] : [freezeInJob, kill, killInJob];
  for (const [round, fault] of faults.entries()) {
    remote.rewriteAll();
    await playRound(scene, new Random(`${name}/${round}`), [fault]);
  }
  await recover(scene);

  const jobs = () => query(scene.cluster.postgres.url, 'SELECT FROM extraction_jobs');
  await eventually('the jobs to be cleared', async () => (await jobs()).length === 0);
  if (!Object.keys(scene.struck).some((fault) => fault.endsWith('-job')))
    scene.violations.push('blind: no fault has met a job');
}
