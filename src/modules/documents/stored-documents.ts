import { Injectable } from '@nestjs/common';
import { storableText } from '../../base/storable.js';
import type { DocumentReader } from '../../engine/sync/store.js';
import { Database } from '../../infra/database/database.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import type { Sql } from '../../infra/database/sql.js';
import { Vault } from '../../infra/secrets/vault.js';
import type { Item } from '../../sdk/contract/connector.js';
import { ChildrenRepository } from './children.repository.js';
import { DocumentsRepository } from './documents.repository.js';
import { ReadingsRepository } from './readings.repository.js';
import { TextsRepository } from './texts.repository.js';
import { TwinsRepository } from './twins.repository.js';

/** What other features read of a source's documents. It checks no caller's rights. */
@Injectable()
export class StoredDocuments {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    private readonly documents: DocumentsRepository,
    private readonly children: ChildrenRepository,
    private readonly readings: ReadingsRepository,
    private readonly texts: TextsRepository,
    private readonly twins: TwinsRepository,
  ) {}

  /** The reading side of the engine's store. It needs no lease, and not even a saved source. */
  reader(source: Source, runStart: Date | null): DocumentReader {
    const { database, documents } = this;
    const { id, reindexSince, snapshotBaseline, listingBaseline } = source;
    const snapshot = snapshotBaseline?.getTime() ?? 0;
    const listing = listingBaseline?.getTime() ?? snapshot;
    return {
      baselines: { snapshot, listing, run: runStart?.getTime() ?? Date.now() },
      lookUp: (ids) => documents.findForComparing(database, ids, runStart, reindexSince),
      contents: () => this.twins.scanContents(database, id),
      countChildren: (ids) => this.children.countDescendants(database, ids),
      keys: (prefix) => documents.scanKeys(database, id, runStart, prefix && storableText(prefix)),
    };
  }

  async *failedItems(sourceId: string, before: Date | null): AsyncIterable<Item[]> {
    for await (const page of this.documents.scanRetries(this.database, sourceId, before)) {
      yield page.map(({ id, encryptedRetry }) => this.vault.decrypt<Item>(id, encryptedRetry));
    }
  }

  absentKeys(sourceId: string, runStart: Date | null) {
    return this.documents.scanAbsent(this.database, sourceId, runStart);
  }

  countOutdated(sql: Sql, sourceId: string): Promise<number> {
    return this.documents.countOutdated(sql, sourceId);
  }

  scan(sourceId: string) {
    return this.documents.scanHashes(this.database, sourceId);
  }

  listHeld(sql: Sql, sourceId: string, after: number, limit: number) {
    return this.documents.listHeld(sql, sourceId, after, limit);
  }

  listAwaitingOcr(perTenant: number, sourceId?: string): Promise<string[]> {
    return this.readings.listAwaitingOcr(this.database, perTenant, sourceId);
  }

  countAwaitingOcr(sourceId: string): Promise<number> {
    return this.readings.countAwaitingOcr(this.database, sourceId);
  }

  findAwaitingOcr(id: string) {
    return this.readings.findAwaitingOcr(this.database, id);
  }

  listWarned(sourceId: string, limit: number) {
    return this.readings.listWarned(this.database, sourceId, limit);
  }

  scanReadBefore(sourceId: string, readerVersion: number) {
    return this.readings.scanOlder(this.database, sourceId, readerVersion);
  }

  async markdown(id: string): Promise<string | undefined> {
    return (await this.texts.findMany(this.database, [id])).get(id)?.markdown;
  }
}
