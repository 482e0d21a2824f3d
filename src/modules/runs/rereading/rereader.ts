import { Injectable } from '@nestjs/common';
import { fingerprintOf } from '../../../base/fingerprint.js';
import { discard, receive, type Download } from '../../../engine/sync/download.js';
import { readAgain, type Rereading, type StoredReading } from '../../../engine/sync/reread.js';
import { Database } from '../../../infra/database/database.js';
import type { Source } from '../../../infra/database/entities/source.entity.js';
import { SourcesRepository } from '../../../infra/database/sources.repository.js';
import { Log } from '../../../infra/log/log.js';
import { BlobStore } from '../../documents/blobs/blob-store.js';
import { toChunkSettings } from '../../documents/chunk-settings.js';
import { DocumentWriter } from '../../documents/document-writer.js';
import { StoredDocuments } from '../../documents/stored-documents.js';
import { Peers } from '../spreading/peers.js';
import { ProcessResources } from '../sync-resources.js';

const readingSettings = ({ extraction, chunking, keepOriginals }: Source) =>
  fingerprintOf(extraction, chunking, keepOriginals);

/** Extracts stored documents again from their originals, outside any run and with no download. */
@Injectable()
export class Rereader {
  constructor(
    private readonly database: Database,
    private readonly log: Log,
    private readonly sources: SourcesRepository,
    private readonly stored: StoredDocuments,
    private readonly writer: DocumentWriter,
    private readonly blobs: BlobStore,
    private readonly resources: ProcessResources,
    private readonly peers: Peers,
  ) {}

  /**
   * `use` is given nothing where the original was not kept, or is lost. It is not called where
   * only another worker can open the original.
   */
  async withOriginal<T>(
    source: Source,
    document: StoredReading,
    signal: AbortSignal,
    use: (original: Download | undefined) => Promise<T>,
  ): Promise<T | undefined> {
    const body = await this.open(document);
    if (body === undefined) {
      const isElsewhere =
        document.original === 'blob' && (await this.peers.holdOriginal(document.contentHash));
      return isElsewhere ? undefined : use(undefined);
    }
    const { spoolFolder } = this.resourcesFor(source);
    const original = await receive(body, { maxBytes: Infinity, spoolFolder, signal });
    try {
      return await use(original.hash === document.contentHash ? original : undefined);
    } finally {
      await discard(original);
    }
  }

  read(
    source: Source,
    document: StoredReading,
    original: Download | undefined,
    signal: AbortSignal,
  ): Promise<Rereading> {
    const settings = { ...source, ...toChunkSettings(source) };
    const run = { source: settings, resources: this.resourcesFor(source), signal };
    return readAgain(run, document, original, () => this.stored.markdown(document.id));
  }

  /** Resolves to false, and stores nothing, if the source no longer reads files as `source` did. */
  async commit(source: Source, rereadings: Rereading[]): Promise<boolean> {
    if (rereadings.length === 0) return true;
    const isStored = await this.database.transaction(async (sql) => {
      const current = await this.sources.lock(sql, source.id);
      // A rechunk stores the chunks of the text that it read, whatever has come since.
      if (!current || current.deleting || current.rechunkDue) return false;
      if (readingSettings(current) !== readingSettings(source)) return false;
      await this.writer.rewrite(sql, current, rereadings);
      return true;
    });
    for (const rereading of isStored ? rereadings : []) {
      if (rereading.kind !== 'failed') continue;
      const fields = { documentId: rereading.stored.id, cause: rereading.cause };
      this.log.warn('A document could not be read again, and keeps its text', fields);
    }
    return isStored;
  }

  private open({ id, original, contentHash, markdownHash }: StoredReading) {
    if (markdownHash === contentHash) return this.stored.markdown(id);
    return original === 'blob' ? this.blobs.open(contentHash) : undefined;
  }

  private resourcesFor({ id, tenantId }: Source) {
    return this.resources.shareFor({ tenantId, sourceId: id });
  }
}
