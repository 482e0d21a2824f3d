/*
 * The life of a document that is no longer listed:
 *
 *   present ─▶ absent ──────────── a small loss ───────────────▶ deleted
 *                │                                                  ▲
 *                └─ a mass loss ─▶ held ─ a person ─▶ approved ─ a new snapshot
 *
 * From absent, held and approved alike, a document whose item is listed again has returned. It is
 * then present, and any approval is void.
 */

export type DeletionMode = 'guarded' | 'always' | 'never';

export interface DeletionPolicy {
  /** Unset, it follows from whether the remote is a sliding window. */
  mode?: DeletionMode;
  maxPercent: number;
  minCount: number;
  snapshotEveryMs: number;
}

/**
 * `removed`: the remote said so. `missing`: a snapshot lacks it. `filtered`: the remote has it, and
 * the source's filter leaves it out. `replaced`: its bytes have arrived under another key,
 * which each run works out anew.
 */
export const ABSENCE_REASONS = ['removed', 'missing', 'filtered', 'replaced'] as const;
export type AbsenceReason = (typeof ABSENCE_REASONS)[number];

export interface Absence {
  state: 'absent' | 'held' | 'approved';
  reason: AbsenceReason;
}

/** The moments after which a loss may have begun, in milliseconds. */
export interface Baselines {
  /** The last whole snapshot that left nothing absent. */
  snapshot: number;
  /** The last poll or load that left nothing absent. */
  listing: number;
  /** The start of this run. */
  run: number;
}

export function deletionMode(chosen: DeletionMode | undefined, windowed: boolean): DeletionMode {
  return chosen ?? (windowed ? 'never' : 'guarded');
}

/**
 * Measures a loss against the documents that were served before it began. What has arrived since
 * cannot dilute it, and what is held or approved already still counts as lost. Nobody knows when it
 * began, so every moment from the baseline to the start of this run is tried.
 */
export class Loss {
  /** By the moment since which they are served. */
  private readonly cohorts = new Map<number, { served: number; lost: number }>();
  private isUnannounced = false;

  constructor(private readonly baselines: Baselines) {}

  count(servedAt: number | null, absence: Absence | null, documents = 1): void {
    if (servedAt === null) return;
    if (absence?.reason === 'missing') this.isUnannounced = true;
    if (servedAt > this.baselines.run) return;
    const moment = Math.max(servedAt, this.baselines.snapshot);
    const cohort = this.cohorts.get(moment) ?? { served: 0, lost: 0 };
    cohort.served += documents;
    if (absence !== null && absence.reason !== 'replaced') cohort.lost += documents;
    this.cohorts.set(moment, cohort);
  }

  isMass({ mode, minCount, maxPercent }: DeletionPolicy): boolean {
    if (mode === 'always') return false;
    // What no poll announced may have gone at any time since the last snapshot.
    const earliest = this.isUnannounced ? this.baselines.snapshot : this.baselines.listing;
    let served = 0;
    let lost = 0;
    const isTooMuch = () => lost > minCount && lost * 100 > served * maxPercent;
    for (const [moment, cohort] of [...this.cohorts].sort(([a], [b]) => a - b)) {
      if (moment > earliest && isTooMuch()) return true;
      served += cohort.served;
      lost += cohort.lost;
    }
    return isTooMuch();
  }
}

export interface Evidence {
  isMassLoss: boolean;
  /** A snapshot of this run covers the document and lacks it. */
  isConfirmed: boolean;
  /** A person has let all of this run's deletions through, by `allowDeletions` or the mode. */
  isAllowed: boolean;
}

/** All of a mass loss is held: nobody wants an arbitrary part of it deleted. */
export function nextStep(
  { state, reason }: Absence,
  { isMassLoss, isConfirmed, isAllowed }: Evidence,
): 'wait' | 'hold' | 'delete' {
  if (reason === 'replaced') return 'delete';
  if (isConfirmed && (isAllowed || state === 'approved')) return 'delete';
  if (state !== 'absent') return 'wait';
  if (isMassLoss) return 'hold';
  return isConfirmed || reason !== 'missing' ? 'delete' : 'wait';
}
