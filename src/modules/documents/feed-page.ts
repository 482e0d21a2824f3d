import type { Text } from '../../infra/database/entities/document.entities.js';
import type { FeedEntry } from './changes.repository.js';
import { chunkView, documentView, type DocumentRow, type SizedDocument } from './document-views.js';
import type { ChangesQuery, ChangeView } from './document.schemas.js';
import { MAX_BYTES, withinBytes } from './page-size.js';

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
export function fitOnPage(
  entries: FeedEntry[],
  documents: Map<string, SizedDocument>,
): FeedEntry[] {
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

export function toChanges(
  page: FeedEntry[],
  unit: ChangesQuery['unit'],
  documents: Map<string, DocumentRow>,
  texts = new Map<string, Text>(),
): ChangeView[] {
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
