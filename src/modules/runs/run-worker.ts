import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { messageOf } from '../../base/errors.js';
import { Database } from '../../infra/database/database.js';
import { Log } from '../../infra/log/log.js';
import { repeat, type Repeating } from '../../infra/jobs/repeat.js';
import { Settings } from '../../infra/settings/settings.js';
import { claimNextRun } from './claim.js';
import { RunExecutor } from './run-executor.js';
import { RunQueue, type Consumer } from './run-queue.js';

const SWEEP_MS = 2000;

/** Takes jobs from the queue, and keeps refilling it from PostgreSQL. */
@Injectable()
export class RunWorker implements OnModuleDestroy {
  private readonly stopping = new AbortController();
  private readonly attending = new Set<Promise<boolean>>();
  private consumer?: Consumer;
  private sweeping?: Repeating;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly queue: RunQueue,
    private readonly executor: RunExecutor,
    private readonly log: Log,
  ) {}

  start(): void {
    this.consumer = this.queue.consume(async (sourceId) => {
      try {
        if (await this.attend(sourceId)) this.queue.nudge(sourceId);
      } catch (error) {
        // The next sweep queues the source again.
        this.log.child({ sourceId }).error('Cannot start a run', error);
      }
    });
    this.sweeping = repeat(
      SWEEP_MS,
      () => this.queue.fill(),
      (error) => this.log.warn('Cannot queue the runs that are due', { cause: messageOf(error) }),
    );
  }

  /** Carries out the source's next run, if one is due and free. Resolves to whether one was. */
  attend(sourceId: string): Promise<boolean> {
    const attending = this.runNext(sourceId).finally(() => this.attending.delete(attending));
    this.attending.add(attending);
    return attending;
  }

  /** Every run commits what it has and goes back into the queue. */
  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await Promise.allSettled([this.sweeping?.stop(), this.consumer?.close(), ...this.attending]);
  }

  private async runNext(sourceId: string): Promise<boolean> {
    if (this.stopping.signal.aborted) return false;
    const claim = await claimNextRun(this.database, this.settings, sourceId);
    if (claim) await this.executor.execute(claim, this.stopping.signal);
    return claim !== undefined;
  }
}
