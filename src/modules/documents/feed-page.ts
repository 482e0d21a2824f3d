import type { Sql } from '../../infra/database/sql.js';
import {
  chunkView,
  DOCUMENT_COLUMNS,
  DOCUMENT_TABLES,
  documentView,
  TEXT_BYTES,
  type DocumentRow,
} from './document-views.js';
import type { Text } from '../../infra/database/entities/document.entities.js';
import type { ChangesQuery, ChangeView } from './document.schemas.js';
import type { FeedEntry } from './feed-writer.js';
import { MAX_BYTES, readTexts, withinBytes } from './text-reader.js';

type SizedDocument = DocumentRow & { bytes: number };

/** A larger text counts as this much, so that more than one of its chunks fits on a page. */
const LARGE_TEXT_BYTES = MAX_BYTES * 0.75;

function chunkFinder(text: Text) {
  const markdown = Buffer.from(text.markdown);
  const chunks = new Map(text.chunks.map((chunk) => [chunk.id, chunk]));
  return (document: DocumentRow, id: string) => {
    const chunk = chunks.get(id);
    return chunk && chunkView(document, markdown, chunk);
  };
}

function found<T>(value: T | undefined, id: string): T {
  if (value === undefined) throw new Error(`The feed announces ${id}, which is not stored.`);
  return value;
}

/** A text is loaded once however many of its chunks are on the page; a description is repeated. */
function fitting(entries: FeedEntry[], documents: Map<string, SizedDocument>): FeedEntry[] {
  const loaded = new Set<string>();
  const sized = entries.map((entry) => {
    const document = entry.deleted ? undefined : documents.get(entry.documentId);
    if (!document) return { ...entry, bytes: 0 };
    const textBytes = loaded.has(document.id) ? 0 : document.bytes;
    loaded.add(document.id);
    const describedBytes = JSON.stringify([document.metadata, document.access]).length;
    return { ...entry, bytes: describedBytes + Math.min(textBytes, LARGE_TEXT_BYTES) };
  });
  return withinBytes(sized);
}

/** The leading entries that fit on a page, with their documents or chunks. */
export async function fillEntries(
  sql: Sql,
  entries: FeedEntry[],
  { unit, include }: ChangesQuery,
): Promise<ChangeView[]> {
  const needsText = unit === 'chunk' || include === 'text';
  const liveIds = (some: FeedEntry[]) =>
    some.filter(({ deleted }) => !deleted).map(({ documentId }) => documentId);
  const rows = await sql.query<SizedDocument>(
    `SELECT ${DOCUMENT_COLUMNS}, ${needsText ? TEXT_BYTES : 0} AS bytes
     FROM ${DOCUMENT_TABLES} WHERE d.id = ANY($1)`,
    [liveIds(entries)],
  );
  const documents = new Map(rows.map((row) => [row.id, row]));
  const page = fitting(entries, documents);
  const texts = needsText ? await readTexts(sql, liveIds(page)) : new Map<string, Text>();
  const chunked = unit === 'chunk' ? [...texts.values()] : [];
  const finders = new Map(chunked.map((text) => [text.documentId, chunkFinder(text)]));

  return page.map(({ id, documentId, deleted }) => {
    if (deleted) return { op: 'delete', id };
    const document = found(documents.get(documentId), documentId);
    if (unit === 'chunk') {
      return { op: 'upsert', id, chunk: found(finders.get(documentId)?.(document, id), id) };
    }
    return { op: 'upsert', id, document: documentView(document, texts.get(id)?.markdown) };
  });
}
