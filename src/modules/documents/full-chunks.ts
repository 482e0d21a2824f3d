import { Injectable } from '@nestjs/common';
import type { Sql } from '../../infra/database/sql.js';
import { ChunkReader } from './chunk-reader.js';
import { detailedChunkView, type UncountedChunk } from './chunk-views.js';
import { DocumentsRepository } from './documents.repository.js';

/** Reads chunks by id for other features. It checks no caller's rights. */
@Injectable()
export class FullChunks {
  constructor(
    private readonly documents: DocumentsRepository,
    private readonly chunks: ChunkReader,
  ) {}

  /** By id. One that is not stored is left out. `sql` should be a snapshot. */
  async read(
    sql: Sql,
    wanted: { documentId: string; id: string }[],
  ): Promise<Map<string, UncountedChunk>> {
    const documentIds = wanted.map(({ documentId }) => documentId);
    const documents = await this.documents.findMany(sql, documentIds, true);
    const chunks = await this.chunks.readMany(sql, wanted, documents);
    const views = wanted.flatMap(({ documentId, id }) => {
      const [document, chunk] = [documents.get(documentId), chunks.get(id)];
      return document && chunk ? [[id, detailedChunkView(document, chunk)] as const] : [];
    });
    return new Map(views);
  }
}
