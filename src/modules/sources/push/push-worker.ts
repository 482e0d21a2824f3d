import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from '../../../infra/database/database.js';
import { SourcesRepository } from '../../../infra/database/sources.repository.js';
import { Jobs } from '../../../infra/jobs/jobs.js';
import { RunLifecycle } from '../../runs/run-lifecycle.js';
import { RunQueue } from '../../runs/run-queue.js';
import { PushUrlsRepository } from './push-urls.repository.js';

/** Turns each burst of calls to a push URL into one run. */
@Injectable()
export class PushWorker implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly pushUrls: PushUrlsRepository,
    private readonly queue: RunQueue,
    private readonly jobs: Jobs,
    private readonly sources: SourcesRepository,
    private readonly lifecycle: RunLifecycle,
  ) {}

  onModuleInit(): void {
    this.jobs.register({
      name: 'push',
      everySeconds: 1,
      concurrency: 4,
      findDue: () => this.pushUrls.findDue(this.database),
      handle: (sourceId) => this.queueRun(sourceId),
    });
  }

  async queueRun(sourceId: string): Promise<void> {
    await this.database.transaction(async (sql) => {
      await this.sources.lock(sql, sourceId);
      // Another worker may have come first.
      if ((await this.pushUrls.findDue(sql, sourceId)).length === 0) return;
      const run = await this.lifecycle.queue(sql, sourceId, { kind: 'sync', trigger: 'push' });
      await this.pushUrls.endBurst(sql, sourceId, run.id);
    });
    this.queue.nudge(sourceId);
  }
}
