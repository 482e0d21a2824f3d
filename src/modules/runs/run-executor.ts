import { Injectable } from '@nestjs/common';
import { ConsentError, toErrorInfo } from '../../base/errors.js';
import { withAbort } from '../../base/with-abort.js';
import { dryRun } from '../../engine/sync/dry-run.js';
import { summarizeGaps } from '../../engine/sync/gaps.js';
import type { SyncState } from '../../engine/sync/store.js';
import { sync, type SyncResult } from '../../engine/sync/sync.js';
import type { RunError } from '../../infra/database/entities/run.entities.js';
import { isOutage } from '../../infra/database/outage.js';
import { Log } from '../../infra/log/log.js';
import { Connections } from '../connections/connections.js';
import { toSyncSource } from '../connections/sync-source.js';
import { Rechunker } from '../documents/rechunker.js';
import { GroupRefresher } from './groups/group-refresher.js';
import { LeaseLostError } from './lease.js';
import { PostgresSyncStore, SyncStoreServices } from './postgres-sync-store.js';
import { Progress } from './progress.js';
import type { Claim } from './run-claimer.js';
import { RunLifecycle } from './run-lifecycle.js';
import { RunLogsRepository } from './run-logs.repository.js';
import { RunsRepository } from './runs.repository.js';
import type { Findings } from './source-health.js';
import { ProcessResources } from './sync-resources.js';

interface Ending extends Findings {
  status: 'succeeded' | 'partial' | 'failed';
  error?: RunError;
}

function toEnding({ gaps }: SyncResult, { counts, redactor }: Progress): Ending {
  if (gaps.length === 0) return { status: counts.failed > 0 ? 'partial' : 'succeeded' };
  return {
    status: 'partial',
    error: { code: 'incomplete', message: summarizeGaps(gaps) },
    gaps: gaps.map((gap) => ({ ...redactor.redactError(gap), part: redactor.redact(gap.part) })),
  };
}

/** Carries a claimed run to its end, or hands it back. */
@Injectable()
export class RunExecutor {
  constructor(
    private readonly connections: Connections,
    private readonly resources: ProcessResources,
    private readonly log: Log,
    private readonly services: SyncStoreServices,
    private readonly rechunker: Rechunker,
    private readonly groups: GroupRefresher,
    private readonly lifecycle: RunLifecycle,
    private readonly runs: RunsRepository,
    private readonly logs: RunLogsRepository,
  ) {}

  /** When `stopping` aborts, the run keeps its checkpoint and goes back into the queue. */
  async execute(claim: Claim, stopping: AbortSignal): Promise<void> {
    const log = this.log.child({ runId: claim.run.id, sourceId: claim.source.id });
    const progress = new Progress(claim, log, this.runs, this.logs);
    try {
      await this.performAndEnd(claim, progress, stopping, log);
    } catch (error) {
      // Without the database the run cannot even end. Its lease runs out and it is taken up again.
      if (!(error instanceof LeaseLostError)) log.error('The run was interrupted', error);
    } finally {
      progress.stop();
    }
  }

  private async performAndEnd(claim: Claim, progress: Progress, stopping: AbortSignal, log: Log) {
    const { run, lease } = claim;
    progress.log(
      'info',
      run.crashes > 0 ? 'Resuming the run, because its worker stopped responding.' : 'Started.',
    );
    let ending: Ending;
    try {
      const result = await withAbort([stopping, lease.lost], (signal) =>
        this.perform(claim, progress, signal),
      );
      ending = toEnding(result, progress);
    } catch (error) {
      lease.lost.throwIfAborted();
      if (isOutage(error)) throw error;
      if (stopping.aborted) return this.handBack(claim, progress);
      ending = {
        status: 'failed',
        error: toErrorInfo(error),
        needsConsent: error instanceof ConsentError,
      };
    }

    const error = ending.error && progress.redactor.redactError(ending.error);
    progress.log(error ? 'error' : 'info', error?.message ?? 'Finished.');
    await progress.commit(async (sql) => {
      await this.lifecycle.end(
        sql,
        { ...run, counts: progress.counts },
        ending.status,
        error,
        ending,
      );
      return [];
    });
    const fields = { kind: run.kind, status: ending.status, counts: progress.counts, error };
    log[ending.status === 'failed' ? 'warn' : 'info']('A run ended', fields);
  }

  private async perform(
    claim: Claim,
    progress: Progress,
    signal: AbortSignal,
  ): Promise<SyncResult> {
    const { services } = this;
    const { source, run } = claim;
    const resources = this.resources.shareFor({ tenantId: source.tenantId, sourceId: source.id });
    if (source.rechunkDue && run.kind !== 'dry_run') {
      const warn = (message: string) => progress.log('warn', message);
      await this.rechunker.rechunk({ ...claim, extractor: resources.extractor, signal, warn });
    }
    if (run.kind === 'rechunk') return { gaps: [] };

    const log = progress.log.bind(progress);
    const target = this.connections.toTarget(source);
    const use = { signal, log, redactor: progress.redactor, sourceId: source.id };
    const { encryptedState } = source;
    const readsGroups = target.config.syncGroups === true && run.kind !== 'dry_run';
    if (readsGroups) await this.groups.begin(source, progress);
    return this.connections.use(target, use, async (connection) => {
      const result = await (run.kind === 'dry_run' ? dryRun : sync)({
        source: toSyncSource(source, target.connector),
        options: run.options,
        connection,
        store: new PostgresSyncStore(services, claim, progress),
        state: encryptedState ? services.vault.decrypt<SyncState>(source.id, encryptedState) : {},
        resources,
        counts: progress.counts,
        signal,
        log,
      });
      if (readsGroups) await this.groups.afterSync(claim, progress, connection, signal);
      return result;
    });
  }

  private handBack({ source }: Claim, progress: Progress): Promise<void> {
    progress.log(
      'info',
      'The worker is stopping, or is needed for another run. This run will resume from its checkpoint.',
    );
    return progress.commit(async (sql) => {
      await this.lifecycle.interrupt(sql, source.id);
      return [];
    });
  }
}
