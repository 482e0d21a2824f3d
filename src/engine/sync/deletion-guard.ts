export type DeletionMode = 'guarded' | 'always' | 'never';

export interface DeletionPolicy {
  /** Unset, it follows from whether the remote is a sliding window. */
  mode?: DeletionMode;
  maxPercent: number;
  minCount: number;
  snapshotEveryMs: number;
}

export function deletionMode(chosen: DeletionMode | undefined, windowed: boolean): DeletionMode {
  return chosen ?? (windowed ? 'never' : 'guarded');
}

/** All go or none does: nobody wants an arbitrary part of a mass deletion. */
export function mustHold(
  policy: DeletionPolicy,
  { absent, total, allowed = 0 }: { absent: number; total: number; allowed?: number },
): boolean {
  if (policy.mode === 'always' || absent <= allowed) return false;
  return absent > policy.minCount && absent * 100 > total * policy.maxPercent;
}
