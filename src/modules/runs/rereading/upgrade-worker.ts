import { Injectable, type OnModuleInit } from '@nestjs/common';
import { hasBetterReader, READER_VERSION } from '../../../engine/extraction/reader-versions.js';
import type { Rereading, StoredReading } from '../../../engine/sync/reread.js';
import { Database } from '../../../infra/database/database.js';
import type { Source } from '../../../infra/database/entities/source.entity.js';
import { SourcesRepository } from '../../../infra/database/sources.repository.js';
import { Jobs } from '../../../infra/jobs/jobs.js';
import { StoredDocuments } from '../../documents/stored-documents.js';
import { Rereader } from './rereader.js';

/** A batch is committed once it has taken this long, or holds this much text. */
const BATCH_MS = 1000;
const BATCH_BYTES = 4 * 2 ** 20;

/** Brings the documents that an older version read to today's readers, one file at a time. */
@Injectable()
export class UpgradeWorker implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly sources: SourcesRepository,
    private readonly documents: StoredDocuments,
    private readonly rereader: Rereader,
  ) {}

  onModuleInit(): void {
    this.jobs.register({
      name: 'reader-upgrade',
      everySeconds: 5,
      concurrency: 1,
      findDue: async () => (await this.listDue()).map((key) => ({ key })),
      handle: (sourceId, stopping) => this.upgrade(sourceId, stopping),
    });
  }

  /** Returns early when the source has a run, and goes on at a later call. */
  async upgrade(sourceId: string, stopping: AbortSignal, onProgress?: (done: number) => void) {
    const source = await this.sources.findForReading(this.database, sourceId);
    if (!source || source.readerVersion >= READER_VERSION) return;
    let done = 0;
    for await (const page of this.documents.scanReadBefore(sourceId, READER_VERSION)) {
      const waiting = page.filter(hasBetterReader);
      while (waiting.length > 0) {
        if (stopping.aborted || (await this.listDue(sourceId)).length === 0) return;
        const batch = await this.readBatch(source, waiting, stopping);
        if (!(await this.rereader.commit(source, batch))) return;
        done += batch.length;
        onProgress?.(done);
      }
    }
    await this.database.withSession((sql) =>
      this.sources.update(sql, sourceId, { readerVersion: READER_VERSION }),
    );
  }

  private listDue(sourceId?: string): Promise<string[]> {
    return this.sources.listIdleWithOlderReader(this.database, READER_VERSION, sourceId);
  }

  /** Takes what it has read out of `waiting`. */
  private async readBatch(source: Source, waiting: StoredReading[], stopping: AbortSignal) {
    const batch: Rereading[] = [];
    const endsAt = Date.now() + BATCH_MS;
    let bytes = 0;
    try {
      for (const document of waiting) {
        const rereading = await this.rereader.withOriginal(source, document, stopping, (original) =>
          this.rereader.read(source, document, original, stopping),
        );
        batch.push(rereading);
        if (rereading.kind === 'read') bytes += rereading.content.markdown.length;
        if (bytes >= BATCH_BYTES || Date.now() >= endsAt) break;
      }
    } catch (error) {
      if (!stopping.aborted) throw error;
    }
    waiting.splice(0, batch.length);
    return batch;
  }
}
