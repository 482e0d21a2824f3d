import type { Run } from '../api/client.js';
import { count, duration } from '../ui/format.js';

type CountName = keyof Run['counts'];

const EFFECTS = ['added', 'updated', 'unchanged', 'deleted', 'held', 'failed', 'skipped'] as const;

export const TRIGGERS = { schedule: 'On schedule', manual: 'By hand', push: 'By a push' };

export const COUNT_MEANINGS: Record<CountName, string> = {
  listed: 'Items that the remote named',
  downloaded: 'Files that were fetched',
  extracted: 'Files that went through a parser',
  reused: 'Took the text of an equal file',
  added: 'New documents',
  updated: 'Documents that changed',
  unchanged: 'Documents that stayed the same',
  deleted: 'Documents that were removed',
  held: 'Deletions that needed approval',
  skipped: 'Too large, or without text',
  failed: 'Could not be read',
  drift: 'Changes that polls had missed',
};

function listEffects({ counts }: Run): string[] {
  const effects = EFFECTS.filter((name) => counts[name] > 0);
  return [
    ...effects.map((name) => `${count(counts[name])} ${name}`),
    ...(counts.drift > 0 ? [`${count(counts.drift)} that polls had missed`] : []),
  ];
}

function describeEnded(run: Run): string {
  const { kind, counts } = run;
  const effects = listEffects(run).join(', ');
  if (kind === 'rechunk') return 'The documents were cut into chunks again';
  if (kind === 'reindex' && effects) return `${count(counts.listed)} listed: ${effects}`;
  const hasChanges = EFFECTS.some((name) => name !== 'unchanged' && counts[name] > 0);
  if (kind === 'dry_run') return hasChanges ? `Would be: ${effects}` : 'Nothing would change';
  return hasChanges ? effects : 'No changes';
}

/** One line on what a run did, or has done so far. */
export function describeOutcome(run: Run): string {
  const { status, kind, counts, error } = run;
  if (status === 'queued') return 'Waiting for its turn';
  if (status === 'running') {
    if (kind === 'rechunk') return 'Cutting the documents into chunks again';
    return [`${count(counts.listed)} listed so far`, ...listEffects(run)].join(', ');
  }
  if (status === 'failed' && error) return error.message;
  if (status !== 'cancelled') return describeEnded(run) + (error ? `. ${error.message}` : '');
  const effects = kind === 'dry_run' ? '' : listEffects(run).join(', ');
  return (
    (effects ? `Cancelled after ${effects}` : 'Cancelled') + (error ? `. ${error.message}` : '')
  );
}

export function formatRunDuration({ startedAt, finishedAt }: Run): string {
  if (!startedAt) return '–';
  return duration((finishedAt ? Date.parse(finishedAt) : Date.now()) - Date.parse(startedAt));
}
