import { ConnectorError } from '../../src/base/errors.js';
import { Random } from '../chaos/random.js';
import type { Backend, OpenBackend, Request, Settings } from './backend.js';
import { Oracle } from './oracle.js';
import { folderOf, FOLDERS, PartedRemote, Visit } from './parted-remote.js';

const FIRST_SETTINGS: Settings = { folders: FOLDERS, excluded: [], mode: 'guarded' };
const EDITS = ['add', 'refill', 'rewrite', 'remove', 'wipe', 'wipe folder', 'restore'] as const;
const FAULTS = ['remote', 'auth', 'cancel', 'edit', 'lost lease'] as const;

/** The edits, faults and requests that follow from one seed. */
class Schedule {
  readonly trace: string[] = [];
  readonly remote: PartedRemote;
  readonly oracle: Oracle;
  private backend: Backend;
  private failing: string[] = [];
  private added = 0;

  constructor(private readonly random: Random) {
    const polls = !random.oneIn(4);
    this.remote = new PartedRemote({
      polls,
      hasSnapshot: polls && !random.oneIn(4),
      shifting: random.oneIn(5),
      gaps: random.pick(['partId', 'keyPrefix', 'unbounded'] as const),
    });
    this.oracle = new Oracle(this.remote, FIRST_SETTINGS);
    this.trace.push(`remote ${JSON.stringify(this.remote.kind)}`);
  }

  async play(open: OpenBackend) {
    const { random, oracle } = this;
    this.backend = await open(this.remote, FIRST_SETTINGS);
    this.edit('refill');
    if (!random.oneIn(4)) await this.run({});
    for (let left = random.between(4, 8); left > 0; left -= 1) await this.playRound();

    // Once all is calm, a reload and one approval must make the mirror exact.
    this.failing = [];
    await this.configure({ mode: 'guarded' });
    await this.run({ options: { reload: true } });
    oracle.readHeld();
    if (oracle.view.held.length > 0) await this.run({ through: oracle.shown.through });
    if (!oracle.view.isComplete) throw new Error('no recovery: the source is not complete');
  }

  private async playRound() {
    const { random, oracle } = this;
    for (let left = random.between(0, 2); left > 0; left -= 1) this.edit(random.pick(EDITS));
    if (random.oneIn(3)) this.failing = random.oneIn(2) ? [random.pick(FOLDERS)] : [];
    if (random.oneIn(5)) await this.configure(this.pickSettings());
    if (random.oneIn(10)) {
      this.trace.push('cursors expire');
      this.remote.expireCursors();
    }
    // A person often approves a list that was read some runs ago.
    if (oracle.shown.keys.size === 0 || random.oneIn(4)) oracle.readHeld();
    const approves = random.oneIn(3) && oracle.shown.keys.size > 0;
    const allowance = { allowDeletions: random.between(1, 8) };
    const options = random.pick([{}, {}, {}, { prune: true }, { reload: true }, allowance]);
    const fault = random.oneIn(2) ? random.pick(FAULTS) : undefined;
    await this.run(approves ? { through: oracle.shown.through } : { options }, fault);
  }

  private pickSettings(): Partial<Settings> {
    const { random } = this;
    const folder = random.pick(FOLDERS);
    return random.pick<Partial<Settings>>([
      { folders: FOLDERS.filter((name) => name !== folder) },
      { excluded: [folder] },
      { mode: random.pick(['always', 'never'] as const) },
      FIRST_SETTINGS,
    ]);
  }

  private async configure(change: Partial<Settings>) {
    const settings = { ...this.oracle.settings, ...change };
    this.trace.push(`configure ${JSON.stringify(change)}`);
    await this.backend.configure(settings);
    this.oracle.configure(settings);
  }

  /** Returns the keys that it has changed. */
  private edit(name: (typeof EDITS)[number], random = this.random): string[] {
    const { remote } = this;
    const present = [...remote.entries.keys()];
    const folder = random.pick(FOLDERS);
    const fresh = (count: number) =>
      Array.from({ length: count }, () => `${random.pick(FOLDERS)}/${this.added++}.md`);
    const some = (keys: string[], oneIn: number) => keys.filter(() => random.oneIn(oneIn));
    const edits = {
      add: () => ['write', fresh(random.between(1, 3))],
      refill: () => ['write', fresh(random.between(6, 14))],
      rewrite: () => ['write', some(present, 4)],
      remove: () => ['erase', some(present, 8)],
      wipe: () => ['erase', some(present, random.between(1, 2))],
      'wipe folder': () => ['erase', present.filter((key) => folderOf(key) === folder)],
      restore: () => ['restore', some(remote.erased, random.between(1, 2))],
    };
    const [action, keys] = edits[name]() as [string, string[]];
    const isSilent = random.oneIn(3);
    for (const key of keys) remote[action](key, isSilent);
    if (isSilent) this.oracle.noteSilentEdit();
    this.trace.push(`${action}${isSilent ? ' silently' : ''} ${keys.join(' ')}`);
    return keys;
  }

  private async run(request: Request, fault?: (typeof FAULTS)[number]) {
    const { random, oracle, backend } = this;
    const at = random.between(0, random.pick([3, 12]));
    const ownRandom = new Random(`edit/${random.between(0, 2 ** 30)}`);
    const touched = new Set<string>();
    const strike = async () => {
      if (fault === 'remote' || fault === 'auth') throw new ConnectorError(fault, 'It is down.');
      if (fault === 'cancel') await backend.cancel();
      if (fault !== 'edit') return;
      for (const key of this.edit(ownRandom.pick(EDITS), ownRandom)) touched.add(key);
    };
    let calls = 0;
    const visit = (this.remote.visit = new Visit());
    visit.failing = this.failing;
    visit.onCall = async () => (calls++ === at ? strike() : undefined);
    if (fault === 'lost lease') request.lastWrite = at;

    const faults = [fault && `${fault} at ${at}`, ...this.failing.map((it) => `${it} fails`)];
    this.trace.push(`run ${JSON.stringify(request)} ${faults.filter(Boolean).join(', ')}`);
    oracle.beforeRun(request);
    const hasEnded = await backend.run(request);
    // A request that the run has left behind changes nothing.
    visit.onCall = async () => undefined;
    const view = await backend.view();
    const { texts, held, isComplete } = view;
    const state = `${hasEnded ? 'ended' : 'broke off'}, ${isComplete ? '' : 'not '}complete`;
    this.trace.push(`  ${state}; stored ${Object.keys(texts).join(' ')}; held ${held.join(' ')}`);
    oracle.afterRun({ request, visit, hasEnded, touched }, view);
  }
}

/** Plays `count` seeds in a row, and throws at the first that breaks a promise. */
export async function playSchedules(open: OpenBackend, firstSeed: number, count: number) {
  const tally: Record<string, number> = {};
  for (let seed = firstSeed; seed < firstSeed + count; seed += 1) {
    const schedule = new Schedule(new Random(`model/${seed}`));
    try {
      await schedule.play(open);
    } catch (cause) {
      throw new Error(`Seed ${seed}: ${cause.message}\n${schedule.trace.join('\n')}`, { cause });
    }
    for (const [name, times] of Object.entries(schedule.oracle.tally)) {
      tally[name] = (tally[name] ?? 0) + times;
    }
  }
  return tally;
}
