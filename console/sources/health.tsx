import { Group } from '@mantine/core';
import type { Source } from '../api/client.js';
import { isUnderWay } from '../api/queries.js';
import { Pill, type Tone } from '../ui/tones.js';

const HEALTH = {
  held: { tone: 'warn', label: 'Deletions held' },
  needs_consent: { tone: 'bad', label: 'Needs consent' },
  failing: { tone: 'bad', label: 'Failing' },
  syncing: { tone: 'busy', label: 'Syncing' },
  partial: { tone: 'warn', label: 'Some failed' },
  incomplete: { tone: 'warn', label: 'Incomplete' },
  healthy: { tone: 'good', label: 'Healthy' },
  unsynced: { tone: 'calm', label: 'Not synced yet' },
  awaiting: { tone: 'calm', label: 'Waiting for consent' },
  paused: { tone: 'calm', label: 'Paused' },
} satisfies Record<string, { tone: Tone; label: string }>;

type HealthName = keyof typeof HEALTH;

/** A dry run is no sync: it changes nothing about its source. */
export const isSyncing = ({ lastRun }: Source) => isUnderWay(lastRun) && lastRun.kind !== 'dry_run';

const isUntried = ({ coverage }: Source) => coverage.gaps.some(({ code }) => code === 'not_synced');

/** `status` is not asked, as it says only "paused" of a paused source, whatever else is wrong. */
export function classifyHealth(source: Source): HealthName {
  const { failure, lastRun, documents, coverage } = source;
  if (source.awaitsConsent) return 'awaiting';
  if (failure) return failure.needsConsent ? 'needs_consent' : 'failing';
  if (source.held > 0) return 'held';
  if (isSyncing(source)) return 'syncing';
  if (lastRun?.kind === 'rechunk' && lastRun.status === 'failed') return 'failing';
  if (isUntried(source) && documents.total === 0) return 'unsynced';
  // `failed_items` also counts skipped documents whose earlier text is still served.
  const hasGaps = coverage.gaps.some(({ code }) => code !== 'failed_items' || !documents.failed);
  if (hasGaps) return 'incomplete';
  return coverage.complete && documents.failed === 0 ? 'healthy' : 'partial';
}

/** Most urgent first. */
const URGENT: HealthName[] = ['held', 'needs_consent', 'failing', 'incomplete'];

export function needsPerson(source: Source): boolean {
  const health = classifyHealth(source);
  // Whoever pauses a source knows that it falls behind.
  return URGENT.includes(health) && !(health === 'incomplete' && source.status === 'paused');
}

/** The others rank alike, so that rows do not jump about as runs start and end. */
export const rankByUrgency = (source: Source) =>
  needsPerson(source) ? URGENT.length - URGENT.indexOf(classifyHealth(source)) : 0;

function listHealth(source: Source): HealthName[] {
  const health = classifyHealth(source);
  if (source.status !== 'paused') return [health];
  return health === 'healthy' ? ['paused'] : [health, 'paused'];
}

export function Health({ source }: { source: Source }) {
  return (
    <Group gap={4}>
      {listHealth(source).map((name) => (
        <Pill key={name} tone={HEALTH[name].tone}>
          {HEALTH[name].label}
        </Pill>
      ))}
    </Group>
  );
}
