import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { Jobs } from '../../infra/jobs/jobs.js';
import { Settings } from '../../infra/settings/settings.js';
import { RunClaimer } from './run-claimer.js';
import { RunExecutor } from './run-executor.js';
import { RUN_JOB } from './run-queue.js';
import { withAbort } from '../../base/with-abort.js';
import { RunPlaces } from './run-places.js';

/** How far ahead scheduled runs enter the queue, as delayed jobs. */
const HORIZON_SECONDS = 5;

/** Carries out the runs that are due. At shutdown each commits what it has, and is due again. */
@Injectable()
export class RunWorker implements OnModuleInit {
  private readonly places: RunPlaces;
  /** The sources that were due at the last look. */
  private waiting = new Set<string>();

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly jobs: Jobs,
    private readonly executor: RunExecutor,
    private readonly sources: SourcesRepository,
    private readonly claimer: RunClaimer,
  ) {
    this.places = new RunPlaces(settings.env.HEADWATER_CONCURRENCY);
  }

  onModuleInit(): void {
    this.jobs.register({
      name: RUN_JOB,
      everySeconds: 2,
      concurrency: this.settings.env.HEADWATER_CONCURRENCY,
      // Only the queue keeps a worker's runs within that number.
      needsQueue: true,
      findDue: async (only) => {
        const due = await this.sources.findDue(this.database, HORIZON_SECONDS, only);
        if (!only) await this.makeRoom(due.filter(({ delay }) => !delay).map((it) => it.sourceId));
        return due.map(({ sourceId, ...job }) => ({ key: sourceId, ...job }));
      },
      handle: (sourceId, stopping) => this.runNext(sourceId, stopping),
    });
  }

  /** Carries out the source's next run in this process, if one is due and free. */
  attend(sourceId: string): Promise<void> {
    return this.jobs.runNow(RUN_JOB, sourceId);
  }

  /** A source that is still due at the second look has found no place in any worker. */
  private async makeRoom(due: string[]): Promise<void> {
    const overdue = due.filter((sourceId) => this.waiting.has(sourceId));
    this.waiting = new Set(due);
    if (!this.places.isStuck) return;
    for (const sourceId of overdue) {
      if (await this.claimer.needsFirstTurn(sourceId)) return this.places.recallOne();
    }
  }

  private async runNext(sourceId: string, stopping: AbortSignal): Promise<void> {
    const claim = await this.claimer.claimNext(sourceId);
    if (!claim) return;
    const ageMs = Date.now() - (claim.run.startedAt?.getTime() ?? Date.now());
    await this.places.hold(claim.source.tenantId, ageMs, (recalled) =>
      withAbort([stopping, recalled], (signal) => this.executor.execute(claim, signal)),
    );
    this.jobs.nudge(RUN_JOB, sourceId);
  }
}
