import { Injectable } from '@nestjs/common';
import { storable } from '../../base/storable.js';
import type { RunOptions } from '../../engine/sync/sync-run.js';
import type { Session } from '../../infra/database/database.js';
import type { Run, RunError, RunStatus } from '../../infra/database/entities/run.entities.js';
import { notify } from '../../infra/database/notifications.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { Outbox } from '../webhooks/outbox.js';
import { runView } from './run.schemas.js';
import { RunsRepository } from './runs.repository.js';
import { SourceHealth, type Findings } from './source-health.js';

export const runTopic = (runId: string): string => `run/${runId}`;

export type RunRequest = Pick<Run, 'kind' | 'trigger'> & { options?: RunOptions };

/** The steps of a run's life. Each is taken in a transaction that has locked the source's row. */
@Injectable()
export class RunLifecycle {
  constructor(
    private readonly sources: SourcesRepository,
    private readonly runs: RunsRepository,
    private readonly health: SourceHealth,
    private readonly outbox: Outbox,
  ) {}

  /** Joins a run of the same kind that has not started yet. */
  queue(sql: Session, sourceId: string, request: RunRequest): Promise<Run> {
    const { kind, trigger, options: { prune, reload, allowDeletions } = {} } = request;
    const options = { prune: prune || undefined, reload: reload || undefined, allowDeletions };
    return this.runs.joinOrInsert(sql, { sourceId, kind, trigger, options });
  }

  /** Puts the running run back into the queue. It goes on from its checkpoint. */
  async interrupt(sql: Session, sourceId: string): Promise<void> {
    await this.sources.revokeLease(sql, sourceId);
    await this.runs.requeue(sql, sourceId);
  }

  async end(
    sql: Session,
    run: Run,
    status: Exclude<RunStatus, 'queued' | 'running'>,
    error?: RunError,
    findings: Findings = {},
  ): Promise<Run> {
    if (run.status === 'running') await this.sources.revokeLease(sql, run.sourceId);
    const ended = await this.runs.finish(sql, {
      ...run,
      status,
      error: error ? storable(error) : null,
    });
    const isSync = run.kind === 'sync' || run.kind === 'reindex';
    if (isSync && run.startedAt) await this.health.record(sql, ended, findings);
    await notify(sql, runTopic(run.id));
    await this.outbox.publishForSource(sql, run.sourceId, 'run.ended', { run: runView(ended) });
    return ended;
  }

  async cancelAll(sql: Session, sourceId: string, error?: RunError): Promise<void> {
    for (const run of await this.runs.findUnfinished(sql, sourceId)) {
      await this.end(sql, run, 'cancelled', error);
    }
  }

  /** Queues what a pause has cancelled. An allowance of deletions was for its own run only. */
  async continuePaused(sql: Session, sourceId: string): Promise<void> {
    for (const { kind, trigger, options, startedAt } of await this.runs.findPaused(sql, sourceId)) {
      // A reindex that has begun goes on in any sync, and would start over as a new one.
      const request = { kind: startedAt ? 'sync' : kind, trigger } as const;
      await this.queue(sql, sourceId, {
        ...request,
        options: { ...options, allowDeletions: undefined },
      });
    }
  }
}
