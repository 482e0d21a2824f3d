import { Injectable } from '@nestjs/common';
import { storable } from '../../base/storable.js';
import { ANY_REASON } from '../../engine/sync/store.js';
import type { RunOptions } from '../../engine/sync/sync-run.js';
import type { Session } from '../../infra/database/database.js';
import type { Run, RunError, RunStatus } from '../../infra/database/entities/run.entities.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { notify } from '../../infra/database/notifications.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { Outbox } from '../webhooks/outbox.js';
import { AbsencesRepository } from './absences.repository.js';
import { runView } from './run.schemas.js';
import { RunsRepository } from './runs.repository.js';

export const runTopic = (runId: string): string => `run/${runId}`;

export type RunRequest = Pick<Run, 'kind' | 'trigger'> & { options?: RunOptions };

/** The steps of a run's life. Each is taken in a transaction that has locked the source's row. */
@Injectable()
export class RunLifecycle {
  constructor(
    private readonly sources: SourcesRepository,
    private readonly runs: RunsRepository,
    private readonly absences: AbsencesRepository,
    private readonly outbox: Outbox,
  ) {}

  /** Joins a run of the same kind that has not started yet. */
  queue(sql: Session, sourceId: string, request: RunRequest): Promise<Run> {
    const { kind, trigger, options: { prune, allowDeletions } = {} } = request;
    const options = { prune: prune || undefined, allowDeletions };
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
  ): Promise<Run> {
    if (run.status === 'running') await this.sources.revokeLease(sql, run.sourceId);
    const ended = await this.runs.finish(sql, {
      ...run,
      status,
      error: error ? storable(error) : null,
    });
    await notify(sql, runTopic(run.id));
    await this.outbox.publishForSource(sql, run.sourceId, 'run.ended', { run: runView(ended) });
    return ended;
  }

  async cancelAll(sql: Session, sourceId: string, error?: RunError): Promise<void> {
    for (const run of await this.runs.findUnfinished(sql, sourceId)) {
      await this.end(sql, run, 'cancelled', error);
    }
  }

  /** Forgets which documents earlier runs found to be gone. */
  async clearAbsences(sql: Session, sourceId: string): Promise<void> {
    await this.absences.clear(sql, sourceId);
    await this.sources.update(sql, sourceId, { heldCount: 0 });
  }

  /** Stores how a sync has left its source, and publishes what a person does not know of yet. */
  async recordHealth(
    sql: Session,
    { id: runId, sourceId, kind }: Run,
    errorStatus: Source['errorStatus'],
    error?: RunError,
  ): Promise<void> {
    if (kind !== 'sync' && kind !== 'reindex') return;
    const before = await this.sources.lock(sql, sourceId);
    if (errorStatus) {
      // After a failed run, what is absent has not been before the guard, and is not held.
      await this.sources.update(sql, sourceId, { errorStatus });
      if (errorStatus === before?.errorStatus) return;
      const data = { runId, status: errorStatus, error: error && storable(error) };
      return this.outbox.publishForSource(sql, sourceId, 'source.needs_attention', data);
    }
    const { total: held } = await this.absences.countUnapproved(sql, sourceId, ANY_REASON);
    await this.sources.update(sql, sourceId, { errorStatus, heldCount: held });
    if (before && held > before.heldCount) {
      await this.outbox.publishForSource(sql, sourceId, 'deletions.held', { runId, held });
    }
  }
}
