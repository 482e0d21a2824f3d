import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import { Jobs } from '../../infra/jobs/jobs.js';
import { TextsRepository } from './texts.repository.js';

/** Moves the large texts that 0.1.0 stored whole into blocks. Readers see no difference. */
@Injectable()
export class TextSplitJob implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly texts: TextsRepository,
  ) {}

  onModuleInit(): void {
    this.jobs.register({
      name: 'text-split',
      everySeconds: 600,
      runLocally: (stopping) => this.splitAll(stopping),
    });
  }

  /** Each text is a transaction, which other workers pass over. */
  private async splitAll(stopping: AbortSignal): Promise<void> {
    let hasMore = true;
    while (hasMore && !stopping.aborted) {
      hasMore = await this.database.transaction((sql) => this.texts.splitNext(sql));
    }
  }
}
