import type { Run } from '../api/client.js';
import { count, duration } from '../ui/format.js';

const CHANGES = ['added', 'updated', 'deleted', 'held', 'failed', 'skipped', 'drift'] as const;

export const TRIGGERS = { schedule: 'On schedule', manual: 'By hand', push: 'By a push' };

/** One line on what a run did, or has done so far. */
export function describeOutcome({ status, kind, counts, error }: Run): string {
  if (status === 'queued') return 'Waiting for a worker';
  if (error) return error.message;
  const changes = CHANGES.filter((name) => counts[name] > 0).map(
    (name) => `${count(counts[name])} ${name}`,
  );
  if (status === 'running') return [`${count(counts.listed)} listed`, ...changes].join(', ');
  if (changes.length === 0) return status === 'cancelled' ? 'Cancelled' : 'No changes';
  return (kind === 'dry_run' ? 'Would be: ' : '') + changes.join(', ');
}

export function formatRunDuration({ startedAt, finishedAt }: Run): string {
  if (!startedAt) return '–';
  return duration((finishedAt ? Date.parse(finishedAt) : Date.now()) - Date.parse(startedAt));
}
