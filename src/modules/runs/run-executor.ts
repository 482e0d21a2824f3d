import { Injectable } from '@nestjs/common';
import { ConsentError, toErrorInfo } from '../../base/errors.js';
import { Database } from '../../infra/database/database.js';
import { isOutage } from '../../infra/database/outage.js';
import { withAbort } from '../../base/with-abort.js';
import { Log } from '../../infra/log/log.js';
import { Vault } from '../../infra/secrets/vault.js';
import { Connections } from '../connections/connections.js';
import { toSyncSource } from '../connections/sync-source.js';
import { dryRun } from '../../engine/sync/dry-run.js';
import type { SyncState } from '../../engine/sync/store.js';
import { sync, type SyncResult } from '../../engine/sync/sync.js';
import type { Claim } from './claim.js';
import { LeaseLostError } from './lease.js';
import { PostgresSyncStore } from './postgres-sync-store.js';
import { Progress } from './progress.js';
import { rechunk } from './rechunk.js';
import { endRun, interruptRun } from './run-records.js';
import type { RunError } from '../../infra/database/entities/run.entities.js';
import { noteHealth } from './source-health.js';
import { ProcessResources } from './sync-resources.js';

interface Ending {
  status: 'succeeded' | 'partial' | 'failed';
  error?: RunError;
}

function endingOf({ incomplete }: SyncResult, failedItems: number): Ending {
  if (incomplete === undefined) return { status: failedItems > 0 ? 'partial' : 'succeeded' };
  return { status: 'partial', error: { code: 'incomplete', message: incomplete } };
}

/** Carries a claimed run to its end, or hands it back. */
@Injectable()
export class RunExecutor {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly connections: Connections,
    private readonly resources: ProcessResources,
    private readonly log: Log,
  ) {}

  /** When `stopping` aborts, the run keeps its checkpoint and goes back into the queue. */
  async execute(claim: Claim, stopping: AbortSignal): Promise<void> {
    const log = this.log.child({ runId: claim.run.id, sourceId: claim.source.id });
    const progress = new Progress(claim, log);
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
    progress.log('info', run.crashes > 0 ? 'Going on after a worker was lost.' : 'Started.');
    let ending: Ending;
    let needsConsent = false;
    try {
      const result = await withAbort([stopping, lease.lost], (signal) =>
        this.perform(claim, progress, signal),
      );
      ending = endingOf(result, progress.counts.failed);
    } catch (error) {
      lease.lost.throwIfAborted();
      if (isOutage(error)) throw error;
      if (stopping.aborted) return this.handBack(claim, progress);
      ending = { status: 'failed', error: toErrorInfo(error) };
      needsConsent = error instanceof ConsentError;
    }

    const error = ending.error && progress.redactor.redactError(ending.error);
    progress.log(error ? 'error' : 'info', error?.message ?? 'Finished.');
    await progress.commit(async (sql) => {
      if (run.kind === 'sync' || run.kind === 'reindex') {
        const trouble = needsConsent ? 'needs_consent' : 'failing';
        await noteHealth(sql, run, ending.status === 'failed' ? trouble : null, error);
      }
      await endRun(sql, { ...run, counts: progress.counts }, ending.status, error);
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
    const { database, vault, resources } = this;
    const { source, run } = claim;
    if (source.rechunkDue && run.kind !== 'dry_run') {
      await rechunk({ ...claim, database, extractor: resources.extractor, signal });
    }
    if (run.kind === 'rechunk') return {};

    const log = progress.log.bind(progress);
    const target = this.connections.targetOf(source);
    const use = { signal, log, redactor: progress.redactor };
    const { encryptedState } = source;
    return this.connections.use(target, use, (connection) =>
      (run.kind === 'dry_run' ? dryRun : sync)({
        source: toSyncSource(source, target.connector),
        options: run.options,
        connection,
        store: new PostgresSyncStore(database, vault, claim, progress),
        state: encryptedState ? vault.decrypt<SyncState>(source.id, encryptedState) : {},
        resources,
        counts: progress.counts,
        signal,
        log,
      }),
    );
  }

  private handBack({ source }: Claim, progress: Progress): Promise<void> {
    progress.log('info', 'The worker is stopping. The run will go on from its checkpoint.');
    return progress.commit(async (sql) => {
      await interruptRun(sql, source.id);
      return [];
    });
  }
}
