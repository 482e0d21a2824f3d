import { readWrites } from './audit.js';
import type { Fault } from './faults/fault.js';
import { checkDocuments } from './invariants.js';
import { Random } from './random.js';
import { PollingRemote } from './remotes/polling-remote.js';
import { S3Remote } from './remotes/s3-remote.js';
import type { Pair, Scene } from './scene.js';

const FIRST_ITEMS = 20;
const WIPED_ITEMS = 12;
const GUARD = { mode: 'guarded', minCount: 2, maxPercent: 30 };

/** One source loses most of its items, and goes on changing between hold, approval and run. */
class MassLoss {
  private readonly path: string;
  /** The keys that an approval has named. Nothing else may ever be deleted. */
  private readonly named = new Set<string>();

  constructor(
    private readonly scene: Scene,
    private readonly pair: Pair,
    private readonly random: Random,
    private readonly faults: Fault[],
  ) {
    this.path = `/v1/sources/${pair.source.id}`;
  }

  async play() {
    const { api } = this.scene;
    const { remote } = this.pair;
    await this.run('sync');
    const first = [...remote.live.keys()];
    const wiped = first.slice(0, WIPED_ITEMS);
    for (const key of wiped) remote.remove(key);
    if (this.random.oneIn(2)) this.refill();
    await this.runWithFault('sync');
    await this.run('sync', { prune: true });
    const shown = await api.get(`${this.path}/held`);
    if (shown.total !== wiped.length) this.report(`not held: ${shown.total} of ${wiped.length}`);

    for (const key of first.slice(-this.random.between(1, 4))) remote.remove(key);
    for (const key of wiped.slice(0, this.random.between(1, 4))) remote.restore(key);
    if (this.random.oneIn(2)) this.refill();
    await this.run('sync');
    if (this.random.oneIn(2)) await this.changeScope();
    await this.checkDeletions();

    for (const { key } of shown.data) this.named.add(key);
    await this.runWithFault('held/approve', { through: shown.through });
    await this.run('sync', { prune: true });
    await this.checkDeletions();
    await this.finish();
  }

  /** Approves the rest. A reload must then leave the source complete, and equal to the remote. */
  private async finish() {
    const { api } = this.scene;
    const { data, through } = await api.get(`${this.path}/held`);
    for (const { key } of data) this.named.add(key);
    await this.run('held/approve', { through });
    await this.checkComplete('a snapshot');
    await this.run('sync', { reload: true });
    await this.checkComplete('a reload');
    await this.checkDeletions();
  }

  private refill() {
    this.scene.note('refilled after a loss');
    for (let left = 2 * FIRST_ITEMS; left > 0; left -= 1) this.pair.remote.add({ isPlain: true });
  }

  /** Another config, and for one run a filter that leaves everything out. */
  private async changeScope() {
    const { api } = this.scene;
    this.scene.note('config and filter changed');
    await api.patch(this.path, { config: { pageSize: 7 }, filter: { exclude: ['*.md'] } });
    await this.runWithFault('sync');
    await api.patch(this.path, { filter: { exclude: [] } });
  }

  private async run(route: string, body?: object) {
    await this.scene.api.post(`${this.path}/${route}`, body);
    await this.scene.api.idle(this.pair.source);
  }

  private async runWithFault(route: string, body?: object) {
    const { scene, random, pair } = this;
    await random.pick(this.faults)({ ...pair, scene, random, run: () => this.run(route, body) });
    await scene.api.idle(pair.source);
  }

  private async checkDeletions() {
    const writes = await readWrites(this.scene.cluster.postgres.url, this.pair.source.id);
    for (const { key, hash } of writes) {
      if (hash === null && !this.named.has(key)) this.report(`deleted without approval: ${key}`);
    }
  }

  private async checkComplete(after: string) {
    const { api } = this.scene;
    const { remote, source } = this.pair;
    const { coverage } = await api.get(this.path);
    if (!coverage.complete) return this.report(`no recovery: ${JSON.stringify(coverage.gaps)}`);
    const where = `the store that is complete after ${after}`;
    this.scene.violations.push(...checkDocuments(remote, await api.documents(source), where));
  }

  private report(violation: string) {
    this.scene.violations.push(`${violation} (${this.pair.remote.type})`);
  }
}

/** A mass loss with the guard on, first in an `s3` source and then in a polling one. */
export const massLoss =
  (...faults: Fault[]) =>
  async (scene: Scene, name: string) => {
    for (const Type of [S3Remote, PollingRemote]) {
      const random = new Random(`${name}/${Type.name}`);
      const remote = await scene.open(new Type(random, random.between(4, 8)));
      for (let left = FIRST_ITEMS; left > 0; left -= 1) remote.add();
      const source = await scene.addSource(remote, { deletion: GUARD, reloadEvery: null });
      await new MassLoss(
        scene,
        { remote, source },
        new Random(`${name}/${remote.type}`),
        faults,
      ).play();
    }
  };
