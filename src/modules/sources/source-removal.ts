import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import { deleteDocuments } from '../documents/document-writer.js';
import { scanDocuments } from '../documents/scan.js';
import { Jobs } from '../../infra/jobs/jobs.js';
import { Log } from '../../infra/log/log.js';
import { endRun, unfinishedRuns } from '../runs/run-records.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { SourcesService } from './sources.service.js';

const DOCUMENTS_PER_COMMIT = 1000;
/** A larger source goes on being deleted after the answer. */
const REQUEST_PATIENCE_MS = 10_000;

/** Deletes sources, and their documents through the feed. */
@Injectable()
export class SourceRemoval implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly sources: SourcesService,
    private readonly jobs: Jobs,
    private readonly log: Log,
  ) {}

  /** The job finishes removals that were interrupted. */
  onModuleInit(): void {
    this.jobs.register({
      name: 'source-removal',
      everySeconds: 60,
      concurrency: 1,
      findDue: () => this.database.query('SELECT id AS key FROM sources WHERE deleting'),
      handle: (id, stopping) => this.empty(id, stopping),
    });
  }

  async remove(tenantId: string, id: string): Promise<void> {
    await this.sources.change(tenantId, id, async (sql) => {
      await sql.query('UPDATE sources SET deleting = true, location = NULL WHERE id = $1', [id]);
      for (const run of await unfinishedRuns(sql, id)) await endRun(sql, run, 'cancelled');
    });
    const emptied = this.empty(id).catch((error) =>
      this.log.error('Deleting a source was interrupted', error),
    );
    await Promise.race([emptied, sleep(REQUEST_PATIENCE_MS, undefined, { ref: false })]);
  }

  private async empty(sourceId: string, stopping?: AbortSignal): Promise<void> {
    const scan = { sourceId, columns: 'd.status', pageSize: DOCUMENTS_PER_COMMIT };
    for await (const page of scanDocuments(this.database, scan)) {
      if (stopping?.aborted) return;
      await this.database.transaction(async (sql) => {
        const [source] = await sql.query<Source>(
          'SELECT * FROM sources WHERE id = $1 FOR NO KEY UPDATE',
          [sourceId],
        );
        if (source)
          await deleteDocuments(
            sql,
            source,
            page.map(({ id }) => id),
          );
      });
    }
    await this.database.query('DELETE FROM sources WHERE id = $1', [sourceId]);
  }
}
