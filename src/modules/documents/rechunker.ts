import { Injectable } from '@nestjs/common';
import type { Extractor } from '../../engine/extraction/extraction.js';
import { Database } from '../../infra/database/database.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { chunkEntries, toStoredChunks } from './chunk-entries.js';
import { toChunkSettings, toChunkTerms } from './chunk-settings.js';
import { FeedWriter } from './feed-writer.js';
import type { ChunkedText } from './large-texts.repository.js';
import { withinBytes } from './page-size.js';
import { TextsRepository } from './texts.repository.js';
import { ContentError } from '../../base/errors.js';

interface RechunkJob {
  source: Source;
  lease: { write: Database['transaction'] };
  extractor: Pick<Extractor, 'chunk'>;
  warn(message: string): void;
  signal: AbortSignal;
}

/** Brings the stored texts' chunks in line with the source's `chunking`. Downloads nothing. */
@Injectable()
export class Rechunker {
  constructor(
    private readonly database: Database,
    private readonly sources: SourcesRepository,
    private readonly texts: TextsRepository,
    private readonly feed: FeedWriter,
  ) {}

  async rechunk(job: RechunkJob): Promise<void> {
    const { source, lease } = job;
    const terms = toChunkTerms(source);
    for await (const page of this.texts.scanForRechunking(this.database, source.id, terms)) {
      while (page.length > 0) {
        const ids = page.splice(0, withinBytes(page).length).map(({ id }) => id);
        await this.rechunkBatch(job, ids);
      }
    }
    await lease.write((sql) => this.sources.update(sql, source.id, { rechunkDue: false }));
  }

  private async rechunkBatch(job: RechunkJob, ids: string[]) {
    const { maxChars, chunkOptions } = toChunkSettings(job.source);
    const rows: ChunkedText[] = [];
    for (const stored of await this.texts.findWithLayout(this.database, ids)) {
      job.signal.throwIfAborted();
      const id = stored.documentId;
      const text = { markdown: stored.markdown, layout: stored.layout ?? undefined };
      try {
        const spans =
          maxChars === null
            ? []
            : await job.extractor.chunk(
                { ...text, settings: { ...chunkOptions, maxChars } },
                job.signal,
              );
        rows.push({ documentId: id, chunks: await toStoredChunks(id, spans) });
      } catch (error) {
        if (!(error instanceof ContentError)) throw error;
        job.warn(`The document ${id} keeps its earlier chunks. ${error.message}`);
      }
    }
    const stored = await this.texts.findChunkPlaces(this.database, ids);
    const entries = rows.flatMap(({ documentId: id, chunks }) =>
      chunkEntries(id, { before: stored.get(id) ?? [], after: chunks }),
    );
    await job.lease.write(async (sql) => {
      await this.texts.setChunks(sql, rows, toChunkTerms(job.source));
      await this.feed.announce(sql, job.source.knowledgeBaseId, entries);
    });
  }
}
