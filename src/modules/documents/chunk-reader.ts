import { Injectable } from '@nestjs/common';
import { chunkText } from '../../engine/chunking/chunk-span.js';
import { LARGE_TEXT_BYTES } from '../../infra/database/entities/large-text.entities.js';
import type { Sql } from '../../infra/database/sql.js';
import type { ReadChunk } from './chunk-views.js';
import type { SizedDocument } from './document-views.js';
import { LargeTextsRepository, type ChunkName } from './large-texts.repository.js';
import { describedBytes, withinBytes } from './page-size.js';
import { TextsRepository } from './texts.repository.js';

const isLarge = (document?: SizedDocument) => (document?.bytes ?? 0) > LARGE_TEXT_BYTES;

const inLargeTexts = (wanted: ChunkName[], documents: Map<string, SizedDocument>) =>
  wanted.filter(({ documentId }) => isLarge(documents.get(documentId)));

/**
 * Reads a page of chunks from a snapshot. Of a text in blocks it loads only those under the chunks.
 * Any other is loaded whole: a small one, or a large one that 0.1.0 stored and that is not split yet.
 */
@Injectable()
export class ChunkReader {
  constructor(
    private readonly texts: TextsRepository,
    private readonly largeTexts: LargeTextsRepository,
  ) {}

  /** The document's chunks from position `start` on, as many as fit on a page. */
  async readRange(sql: Sql, document: SizedDocument, start: number, limit: number) {
    const described = describedBytes(document);
    const fit = <Row extends { bytes: number }>(rows: Row[]) =>
      withinBytes(rows.slice(0, limit).map((row) => ({ ...row, bytes: row.bytes + described })));

    const sizes = isLarge(document)
      ? await this.largeTexts.listSizes(sql, document.id, start, limit + 1)
      : [];
    if (sizes.length > 0) {
      const chunks = await this.readFromBlocks(sql, fit(sizes));
      return { chunks, hasMore: sizes.length > chunks.length };
    }
    const rest = (await this.readInline(sql, [document.id])).slice(start);
    const chunks = fit(rest.map((chunk) => ({ ...chunk, bytes: Buffer.byteLength(chunk.text) })));
    return { chunks, hasMore: rest.length > chunks.length };
  }

  /** What each chunk of a text in blocks adds to a page, by its id. */
  async measure(sql: Sql, wanted: ChunkName[], documents: Map<string, SizedDocument>) {
    const sizes = await this.largeTexts.findSizes(sql, inLargeTexts(wanted, documents));
    return new Map(sizes.map(({ id, bytes }) => [id, bytes]));
  }

  /** By id: those of the wanted chunks that are stored, and maybe others of their documents. */
  async readMany(sql: Sql, wanted: ChunkName[], documents: Map<string, SizedDocument>) {
    const inBlocks = await this.readFromBlocks(sql, inLargeTexts(wanted, documents));
    const chunks = new Map(inBlocks.map((chunk) => [chunk.id, chunk]));
    const otherTextIds = wanted
      .filter(({ id, documentId }) => !chunks.has(id) && documents.has(documentId))
      .map(({ documentId }) => documentId);
    for (const chunk of await this.readInline(sql, otherTextIds)) chunks.set(chunk.id, chunk);
    return chunks;
  }

  private async readFromBlocks(sql: Sql, wanted: ChunkName[]): Promise<ReadChunk[]> {
    const found = await this.largeTexts.findChunks(sql, wanted);
    return found.map(({ chunk, position, bytes }) => {
      const text = chunkText(bytes, { ...chunk, start: 0, end: bytes.length });
      return { position, text, ...chunk };
    });
  }

  private async readInline(sql: Sql, documentIds: string[]): Promise<ReadChunk[]> {
    const texts = await this.texts.findInline(sql, documentIds);
    return texts.flatMap(({ markdown, chunks }) => {
      const bytes = Buffer.from(markdown);
      return chunks.map((span, position) => ({ position, text: chunkText(bytes, span), ...span }));
    });
  }
}
