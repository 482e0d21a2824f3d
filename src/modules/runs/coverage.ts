import { z } from 'zod';
import type { ErrorInfo } from '../../base/errors.js';
import type { CoverageGap, Source } from '../../infra/database/entities/source.entity.js';
import { time } from '../../infra/http/route.js';
import type { RunView } from './run.schemas.js';

export const coverageSchema = z
  .object({
    complete: z.boolean().describe('Whether the last sync finished and left no gaps'),
    completeAt: time.nullable().describe('When a sync was last complete'),
    gaps: z.array(z.object({ part: z.string(), code: z.string(), message: z.string() })),
  })
  .meta({ id: 'Coverage' });

export type Coverage = z.infer<typeof coverageSchema>;

export const sourceGap = (code: string, message: string): CoverageGap => ({
  part: 'the source',
  code,
  message,
});

/** The gaps in what a sync has listed, but could not make equal to the remote. */
export function pendingGaps(counts: { failed: number; held: number; waiting: number }) {
  const { failed, held, waiting } = counts;
  const gap = (count: number, part: string, code: string, text: string): CoverageGap[] =>
    count > 0 ? [{ part, code, message: `${text}: ${count}.` }] : [];
  return [
    ...gap(failed, 'documents', 'failed_items', 'Documents whose latest version could not be read'),
    ...gap(held, 'deletions', 'held_deletions', 'Deletions that wait for a person'),
    ...gap(waiting, 'deletions', 'pending_deletions', 'Deletions that wait for a snapshot'),
  ];
}

export const isDeletionGap = ({ code }: CoverageGap): boolean =>
  code === 'held_deletions' || code === 'pending_deletions';

/** `total` counts all groups that could not be read, of which these are the first. */
export function groupGaps(failed: { name: string; error: ErrorInfo; total: number }[]) {
  const gaps = failed.map(({ name, error }) => ({
    part: `the ${name.replace(':', ' "')}"`,
    ...error,
  }));
  const more = (failed[0]?.total ?? 0) - failed.length;
  const rest = {
    part: 'groups',
    code: 'incomplete',
    message: `${more} more ${more === 1 ? 'group' : 'groups'} cannot be read.`,
  };
  return [...gaps, ...(more > 0 ? [rest] : [])].map((gap): CoverageGap => ({
    ...gap,
    isGroup: true,
  }));
}

const NOT_SYNCED = sourceGap('not_synced', 'No sync has ended with these settings yet.');
const NO_CONSENT = sourceGap('not_synced', 'The source waits for its first consent.');

export function toCoverage(
  source: Pick<Source, 'gaps' | 'completeAt'> & { awaitsConsent?: boolean },
  run?: RunView,
): Coverage {
  const isSyncing =
    run?.startedAt && !run.finishedAt && (run.kind === 'sync' || run.kind === 'reindex');
  const gaps = [
    ...(source.gaps ?? [source.awaitsConsent ? NO_CONSENT : NOT_SYNCED]),
    ...(isSyncing && source.gaps ? [sourceGap('syncing', 'A sync has begun and not ended.')] : []),
  ];
  const completeAt = source.completeAt?.toISOString() ?? null;
  return {
    complete: gaps.length === 0,
    completeAt,
    gaps: gaps.map(({ part, code, message }) => ({ part, code, message })),
  };
}
