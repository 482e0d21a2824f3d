import { z } from 'zod';
import { pageQuery, waitSeconds } from '../../infra/http/paging.js';
import { time } from '../../infra/http/route.js';
import { errorSchema } from '../../infra/http/api-error.js';
import { NO_COUNTS } from '../../engine/sync/counts.js';
import {
  RUN_KINDS,
  RUN_STATUSES,
  RUN_TRIGGERS,
  type Run,
} from '../../infra/database/entities/run.entities.js';

const count = z.int();
const level = z.enum(['debug', 'info', 'warn', 'error']);

export const runSchema = z
  .object({
    id: z.uuid(),
    sourceId: z.uuid(),
    kind: z.enum(RUN_KINDS),
    trigger: z.enum(RUN_TRIGGERS),
    status: z.enum(RUN_STATUSES),
    counts: z.object({
      listed: count,
      downloaded: count,
      extracted: count.describe(
        'How many files went through text extraction, whether or not it succeeded',
      ),
      reused: count.describe('How many files reused the text of an identical file'),
      added: count,
      updated: count,
      unchanged: count,
      deleted: count,
      held: count,
      skipped: count,
      failed: count,
      drift: count.describe('How many changes a reload or snapshot found that polls had missed'),
    }),
    error: errorSchema.nullable(),
    createdAt: time,
    startedAt: time.nullable(),
    finishedAt: time.nullable(),
  })
  .meta({ id: 'Run' });

export const syncRequestSchema = z
  .strictObject({
    dryRun: z.boolean().optional().describe('Log what would change, and store nothing'),
    prune: z
      .boolean()
      .optional()
      .describe('Look for deleted items, even if that check is not due yet'),
    reload: z
      .boolean()
      .optional()
      .describe('List the whole source, to catch changes that polls have missed'),
    allowDeletions: z
      .int()
      .min(0)
      .optional()
      .describe('Approve the held deletions, if there are at most this many'),
  })
  .meta({ id: 'SyncRequest' });

export const runQuerySchema = z.strictObject({ wait: waitSeconds('the run has ended') });

export const logsQuerySchema = z.strictObject({
  ...pageQuery,
  level: level.optional(),
  q: z.string().max(500).optional().describe('Lists only lines with this text in their message'),
});

export const logLineSchema = z
  .object({ at: time, level, message: z.string() })
  .meta({ id: 'LogLine' });

export type RunView = z.infer<typeof runSchema>;
export type SyncRequest = z.infer<typeof syncRequestSchema>;
export type RunQuery = z.infer<typeof runQuerySchema>;
export type LogsQuery = z.infer<typeof logsQuerySchema>;
export type LogLine = z.infer<typeof logLineSchema>;

export function runView(run: Run): RunView {
  const { id, sourceId, kind, trigger, status, error } = run;
  return {
    id,
    sourceId,
    kind,
    trigger,
    status,
    counts: { ...NO_COUNTS, ...run.counts },
    error,
    createdAt: run.createdAt.toISOString(),
    startedAt: run.startedAt?.toISOString() ?? null,
    finishedAt: run.finishedAt?.toISOString() ?? null,
  };
}
