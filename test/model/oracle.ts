import { isDeepStrictEqual } from 'node:util';
import { GUARD, type Request, type Settings, type View } from './backend.js';
import { folderOf, type PartedRemote, type Visit } from './parted-remote.js';

export interface Played {
  request: Request;
  visit: Visit;
  hasEnded: boolean;
  /** The keys that were edited while the run went on. */
  touched: Set<string>;
}

function check(violation: string, keys: string[]) {
  if (keys.length > 0) throw new Error(`${violation}: ${keys.sort().join(' ')}`);
}

/**
 * Holds what a user sees against the promises. It knows the remote, the settings and what a person
 * has approved, and uses no code of the engine. A broken promise is thrown.
 */
export class Oracle {
  view: View = { keys: [], texts: {}, replica: {}, held: [], through: 0, isComplete: false };
  /** The held list that a person has last read. */
  shown = { keys: new Set<string>(), through: 0 };
  /** How often each case that matters has come up. */
  readonly tally = { held: 0, approved: 0, returned: 0, deleted: 0, equal: 0 };

  /** `unsure` is approved, and has been back at the remote since, which a run may have seen. */
  private readonly guarded = new Map<string, 'held' | 'approved' | 'unsure'>();
  /** For each lost key, the documents that were served when it went. */
  private readonly servedAtLoss = new Map<string, string[]>();
  /** The remote has reported them gone, and no run has surely heard otherwise. */
  private readonly reportedGone = new Set<string>();
  /** Something has changed that no poll will tell. */
  private hasDrift = false;

  constructor(
    private readonly remote: PartedRemote,
    public settings: Settings,
  ) {}

  /** The texts that an exact mirror has. */
  get wanted(): Record<string, string> {
    const { folders, excluded } = this.settings;
    const inScope = ([key]) => folders.includes(folderOf(key)) && !excluded.includes(folderOf(key));
    return Object.fromEntries(Object.entries(this.remote.texts).filter(inScope));
  }

  noteSilentEdit() {
    this.hasDrift = true;
  }

  configure(settings: Settings) {
    this.settings = settings;
    if (settings.mode !== 'never') return;
    this.guarded.clear();
    this.shown.keys.clear();
    this.view = { ...this.view, held: [] };
  }

  readHeld() {
    this.shown = { keys: new Set(this.view.held), through: this.view.through };
  }

  beforeRun({ through }: Request) {
    this.noteLosses();
    if (through !== undefined) for (const key of this.shown.keys) this.guarded.set(key, 'approved');
  }

  afterRun(played: Played, view: View) {
    const { wanted } = this;
    const deleted = this.view.keys.filter((key) =>
      key in this.view.texts ? !(key in view.texts) : !view.keys.includes(key),
    );
    const wasPresent = (key: string) => key in wanted || played.touched.has(key);

    this.checkPresent(played, deleted);
    this.followReturns(played, view, wasPresent);
    this.checkGuard(played, deleted);
    for (const key of deleted) this.release(key);
    const forgotten = [...this.guarded].filter(([, state]) => state === 'held').map(([key]) => key);
    check(
      'hold forgotten',
      forgotten.filter((key) => !view.held.includes(key)),
    );
    this.tally.held += view.held.filter((key) => !this.guarded.has(key)).length;
    for (const key of view.held) this.guarded.set(key, 'held');

    if (!isDeepStrictEqual(view.replica, view.texts)) throw new Error('replica: it differs');
    this.checkCoverage(played, view);
    this.view = view;
    for (const key of played.touched) this.servedAtLoss.delete(key);
    this.noteLosses();
  }

  private noteLosses() {
    const { wanted } = this;
    const served = Object.keys(this.view.texts);
    for (const key of Object.keys(wanted)) this.servedAtLoss.delete(key);
    for (const key of served) {
      if (!(key in wanted) && !this.servedAtLoss.has(key)) this.servedAtLoss.set(key, served);
    }
  }

  private release(key: string) {
    this.guarded.delete(key);
    this.shown.keys.delete(key);
  }

  /** A removal that the remote has reported stands until it lists the item again. */
  private checkPresent({ visit, hasEnded, touched }: Played, deleted: string[]) {
    const { wanted } = this;
    if (hasEnded) for (const key of visit.shown) this.reportedGone.delete(key);
    for (const key of visit.reportedGone) this.reportedGone.add(key);
    const isPresent = (key) => key in wanted && !touched.has(key) && !this.reportedGone.has(key);
    check('wrong deletion', deleted.filter(isPresent));
    if (this.settings.mode === 'never') check('wrong deletion', deleted);
  }

  private followReturns({ visit, hasEnded, touched }: Played, view: View, wasPresent) {
    for (const [key, state] of this.guarded) {
      if (!wasPresent(key) || !visit.shown.has(key) || view.held.includes(key)) continue;
      if (state === 'held' || (hasEnded && !touched.has(key) && key in view.texts)) {
        this.release(key);
        this.tally.returned += 1;
      } else {
        this.guarded.set(key, 'unsure');
        this.shown.keys.delete(key);
      }
    }
  }

  private checkGuard({ request, visit }: Played, deleted: string[]) {
    const inState = (state?: string) => deleted.filter((key) => this.guarded.get(key) === state);
    const [held, approved, unguarded] = [inState('held'), inState('approved'), inState()];
    this.tally.approved += approved.length;
    this.tally.deleted += unguarded.length;

    // No listing covers a folder that the config has dropped, so any whole listing speaks for it.
    const isCovered = (folder: string) =>
      this.settings.folders.includes(folder) ? visit.covered.has(folder) : visit.hasListedAll;
    check(
      'deleted without a snapshot',
      [...held, ...approved].filter((key) => !isCovered(folderOf(key))),
    );

    const allowed = request.options?.allowDeletions ?? 0;
    if (this.settings.mode === 'always' || held.length + unguarded.length <= allowed) return;
    check('deleted without approval', held);
    for (const key of unguarded) {
      const served = this.servedAtLoss.get(key) ?? [];
      const lost = served.filter((other) => unguarded.includes(other));
      const share = (100 * lost.length) / served.length;
      if (lost.length > GUARD.minCount && share > GUARD.maxPercent) check('mass loss', lost);
    }
  }

  private checkCoverage({ request, touched }: Played, view: View) {
    const { wanted } = this;
    const keepsAll = this.settings.mode === 'never';
    // The removals that pass meanwhile are not reported again.
    if (keepsAll) this.hasDrift = true;
    if (!view.isComplete || touched.size > 0) return;
    if (request.options?.reload) this.hasDrift = keepsAll;

    const knowsTexts = request.options?.reload || !this.hasDrift || !this.remote.kind.polls;
    const knowsKeys = knowsTexts || request.options?.prune || request.through !== undefined;
    if (!knowsKeys) return;
    const lacking = Object.keys(wanted).filter((key) => !(key in view.texts));
    const extra = view.keys.filter((key) => !(key in wanted));
    const outdated = Object.keys(wanted).filter((key) => view.texts[key] !== wanted[key]);
    check('complete but lacking', lacking);
    if (!keepsAll) check('complete but left over', extra);
    if (knowsTexts) check('complete but outdated', outdated);
    this.tally.equal += 1;
  }
}
