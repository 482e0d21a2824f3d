import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { ApiError, notFound } from '../../infra/http/api-error.js';
import {
  decodeCursor,
  textPosition,
  toPage,
  type PageOf,
  type PageQuery,
} from '../../infra/http/paging.js';
import type { Caller } from '../auth/caller.js';
import { Database } from '../../infra/database/database.js';
import type { Sql } from '../../infra/database/sql.js';
import type { Original } from '../../engine/sync/outcome.js';
import { BlobStore } from './blobs/blob-store.js';
import { documentsMatching, visibleTo } from './document-filters.js';
import {
  chunkView,
  DOCUMENT_COLUMNS,
  DOCUMENT_TABLES,
  documentView,
  TEXT_BYTES,
  type DocumentRow,
} from './document-views.js';
import type { DocumentsQuery, DocumentView, ListedChunk } from './document.schemas.js';
import { afterPosition, KEY_ORDER, KEY_START } from './key-order.js';
import { readTexts, withinBytes } from './text-reader.js';

const positionSchema = z.object({ sourceId: z.guid(), keyStart: textPosition, id: z.guid() });

@Injectable()
export class DocumentsService {
  constructor(
    private readonly database: Database,
    private readonly blobs: BlobStore,
  ) {}

  list(caller: Caller, query: DocumentsQuery): Promise<PageOf<DocumentView>> {
    const where = documentsMatching(caller, query);
    const position = decodeCursor(query.cursor, positionSchema);
    if (position) afterPosition(where, position);

    return this.database.snapshot(async (sql) => {
      const rows = await sql.query<DocumentRow & { keyStart: string; bytes: number }>(
        `SELECT ${DOCUMENT_COLUMNS}, ${KEY_START} AS key_start, ${query.include ? TEXT_BYTES : 0} AS bytes
         FROM ${DOCUMENT_TABLES} WHERE ${where.sql} ORDER BY ${KEY_ORDER} LIMIT ${query.limit + 1}`,
        where.values,
      );
      const ids = withinBytes(rows.slice(0, query.limit)).map(({ id }) => id);
      const texts = query.include && (await readTexts(sql, ids));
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
    if (text) return text.markdown;
    throw new ApiError(404, 'no_text', `The document has no text. ${document.error?.message}`);
  }

  async chunks(
    caller: Caller,
    id: string,
    { limit, cursor }: PageQuery,
  ): Promise<PageOf<ListedChunk>> {
    const start = decodeCursor(cursor, z.int().min(0)) ?? 0;
    const { document, text } = await this.findWithText(caller, id);
    const markdown = Buffer.from(text?.markdown ?? '');
    return toPage(
      text?.chunks.slice(start, start + limit + 1) ?? [],
      limit,
      () => start + limit,
      (chunk) => ({ id: chunk.id, ...chunkView(document, markdown, chunk) }),
    );
  }

  async original(caller: Caller, id: string): Promise<{ document: DocumentRow; body: Readable }> {
    const document = await this.find(this.database, caller, id);
    if (document.original === 'text') {
      return { document, body: Readable.from([Buffer.from(await this.text(caller, id))]) };
    }
    const body = document.original && (await this.blobs.open(document.contentHash ?? ''));
    if (body) return { document, body };
    throw new ApiError(404, 'no_original', 'No original of this document is kept.');
  }

  private findWithText(caller: Caller, id: string) {
    return this.database.snapshot(async (sql) => ({
      document: await this.find(sql, caller, id),
      text: (await readTexts(sql, [id])).get(id),
    }));
  }

  private async find(sql: Sql, caller: Caller, id: string) {
    const where = visibleTo(caller);
    where.add(`d.id = ${where.bind(id)}`);
    const [document] = await sql.query<DocumentRow & { original: Original }>(
      `SELECT ${DOCUMENT_COLUMNS}, d.original FROM ${DOCUMENT_TABLES} WHERE ${where.sql}`,
      where.values,
    );
    if (!document) throw notFound('document');
    return document;
  }
}
