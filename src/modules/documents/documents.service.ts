import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { chunkText } from '../../engine/chunking/chunk-span.js';
import { Database } from '../../infra/database/database.js';
import type { Sql } from '../../infra/database/sql.js';
import { ApiError, notFound } from '../../infra/http/api-error.js';
import {
  decodeCursor,
  encodeCursor,
  textPosition,
  toPage,
  type PageOf,
  type PageQuery,
} from '../../infra/http/paging.js';
import type { Caller } from '../auth/caller.js';
import { Readers } from './access/readers.js';
import { BlobStore } from './blobs/blob-store.js';
import { ChunkReader } from './chunk-reader.js';
import { detailedChunkView, withTokens } from './chunk-views.js';
import { DocumentPagesRepository } from './document-pages.repository.js';
import { documentView, type DocumentRow } from './document-views.js';
import type { DocumentsQuery, DocumentView, ListedChunk } from './document.schemas.js';
import { DocumentsRepository } from './documents.repository.js';
import { withinBytes } from './page-size.js';
import { TextsRepository } from './texts.repository.js';

const positionSchema = z.object({ sourceId: z.guid(), keyStart: textPosition, id: z.guid() });

function requireText(document: DocumentRow, text: { markdown: string } | undefined): string {
  if (text) return text.markdown;
  throw new ApiError(404, 'no_text', `The document has no text. ${document.error?.message}`);
}

@Injectable()
export class DocumentsService {
  constructor(
    private readonly database: Database,
    private readonly readers: Readers,
    private readonly blobs: BlobStore,
    private readonly documents: DocumentsRepository,
    private readonly pages: DocumentPagesRepository,
    private readonly texts: TextsRepository,
    private readonly chunkReader: ChunkReader,
  ) {}

  list(caller: Caller, query: DocumentsQuery): Promise<PageOf<DocumentView>> {
    const position = decodeCursor(query.cursor, positionSchema);

    return this.database.snapshot(async (sql) => {
      const visible = await this.readers.resolve(sql, caller, query);
      const rows = await this.pages.list(sql, visible, query, position);
      const ids = withinBytes(rows.slice(0, query.limit)).map(({ id }) => id);
      const texts = query.include && (await this.texts.findMany(sql, ids));
      return toPage(
        rows,
        ids.length,
        ({ sourceId, keyStart, id }) => ({ sourceId, keyStart, id }),
        (row) => documentView(row, texts && (texts.get(row.id)?.markdown ?? null)),
      );
    });
  }

  async get(caller: Caller, id: string, withText: boolean): Promise<DocumentView> {
    if (!withText) return documentView(await this.find(this.database, caller, id));
    const { document, text } = await this.findWithText(caller, id);
    return documentView(document, text?.markdown ?? null);
  }

  async text(caller: Caller, id: string): Promise<string> {
    const { document, text } = await this.findWithText(caller, id);
    return requireText(document, text);
  }

  /** The document with its text, and the chunk `chunkId` if that is one of its own. */
  getWithChunk(caller: Caller, id: string, chunkId?: string) {
    return this.database.snapshot(async (sql) => {
      const row = await this.find(sql, caller, id);
      const { text, chunk } = await this.readTextAndChunk(sql, row, chunkId);
      return {
        document: { ...documentView(row), text },
        chunk: chunk && detailedChunkView(row, chunk),
      };
    });
  }

  async chunks(
    caller: Caller,
    id: string,
    { limit, cursor }: PageQuery,
  ): Promise<PageOf<ListedChunk>> {
    const start = decodeCursor(cursor, z.int().min(0)) ?? 0;
    const page = await this.database.snapshot(async (sql) => {
      const row = await this.find(sql, caller, id);
      const document = { ...row, bytes: await this.texts.measure(sql, id) };
      const { chunks, hasMore } = await this.chunkReader.readRange(sql, document, start, limit);
      return {
        data: chunks.map((chunk) => ({ id: chunk.id, ...detailedChunkView(document, chunk) })),
        nextCursor: hasMore ? encodeCursor(start + chunks.length) : null,
      };
    });
    return { ...page, data: await withTokens(page.data) };
  }

  async original(caller: Caller, id: string) {
    const document = await this.find(this.database, caller, id);
    if (document.original === 'text') {
      return { document, body: Readable.from([Buffer.from(await this.text(caller, id))]) };
    }
    const body = document.original && (await this.blobs.open(document.contentHash ?? ''));
    if (body) return { document, body };
    throw new ApiError(404, 'no_original', 'No original of this document is kept.');
  }

  /** A text that its row holds whole brings its chunks along, and so is loaded only once. */
  private async readTextAndChunk(sql: Sql, document: DocumentRow, chunkId?: string) {
    const { id } = document;
    const [inline] = await this.texts.findInline(sql, [id]);
    if (inline) {
      const { markdown: text, chunks } = inline;
      const position = chunks.findIndex((chunk) => chunk.id === chunkId);
      const span = chunks[position];
      return {
        text,
        chunk: span && { ...span, position, text: chunkText(Buffer.from(text), span) },
      };
    }
    const text = requireText(document, (await this.texts.findMany(sql, [id])).get(id));
    if (!chunkId) return { text };
    const sized = new Map([[id, { ...document, bytes: Buffer.byteLength(text) }]]);
    const chunks = await this.chunkReader.readMany(sql, [{ documentId: id, id: chunkId }], sized);
    return { text, chunk: chunks.get(chunkId) };
  }

  private findWithText(caller: Caller, id: string) {
    return this.database.snapshot(async (sql) => ({
      document: await this.find(sql, caller, id),
      text: (await this.texts.findMany(sql, [id])).get(id),
    }));
  }

  private async find(sql: Sql, caller: Caller, id: string) {
    const document = await this.documents.find(sql, await this.readers.resolve(sql, caller), id);
    if (!document) throw notFound('document');
    return document;
  }
}
