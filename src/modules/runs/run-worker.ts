import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { Jobs } from '../../infra/jobs/jobs.js';
import { Settings } from '../../infra/settings/settings.js';
import { RunClaimer } from './run-claimer.js';
import { RunExecutor } from './run-executor.js';
import { RUN_JOB } from './run-queue.js';

/** How far ahead scheduled runs enter the queue, as delayed jobs. */
const HORIZON_SECONDS = 5;

/** Carries out the runs that are due. At shutdown each commits what it has, and is due again. */
@Injectable()
export class RunWorker implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly jobs: Jobs,
    private readonly executor: RunExecutor,
    private readonly sources: SourcesRepository,
    private readonly claimer: RunClaimer,
  ) {}

  onModuleInit(): void {
    this.jobs.register({
      name: RUN_JOB,
      everySeconds: 2,
      concurrency: this.settings.env.HEADWATER_CONCURRENCY,
      // Only the queue keeps a worker's runs within that number.
      needsQueue: true,
      findDue: async (only) => {
        const due = await this.sources.findDue(this.database, HORIZON_SECONDS, only);
        return due.map(({ sourceId, ...job }) => ({ key: sourceId, ...job }));
      },
      handle: (sourceId, stopping) => this.runNext(sourceId, stopping),
    });
  }

  /** Carries out the source's next run in this process, if one is due and free. */
  attend(sourceId: string): Promise<void> {
    return this.jobs.runNow(RUN_JOB, sourceId);
  }

  private async runNext(sourceId: string, stopping: AbortSignal): Promise<void> {
    const claim = await this.claimer.claimNext(sourceId);
    if (!claim) return;
    await this.executor.execute(claim, stopping);
    this.jobs.nudge(RUN_JOB, sourceId);
  }
}
