import { follow, type Batch, type FollowOptions } from './follow.js';
import { HeadwaterError } from './headwater-error.js';
import type { Journal } from './journal.js';
import { Ledger } from './ledger.js';
import type { Chunk, Operations } from './schema.js';

const IDS_PER_DELETE = 500;
const HASH_BYTES = 12;

export interface StoreDocument {
  id?: string;
  pageContent: string;
  metadata: Record<string, unknown>;
}

/** The part of LangChain's `VectorStore` that is used. */
export interface Store {
  addDocuments(documents: StoreDocument[], options: { ids: string[] }): Promise<unknown>;
  delete(parameters: { ids: string[] }): Promise<unknown>;
}

export interface StoreSyncOptions extends Omit<FollowOptions, 'unit' | 'cursor' | 'include'> {
  /** Keeps the cursor and the store's ids. It belongs to one store and one knowledge base. */
  journal: Journal;
  toDocument?: (chunk: Chunk) => StoreDocument;
  /** Called once a batch is stored and its cursor saved. */
  onBatch?: (done: { written: number; deleted: number; hasMore: boolean }) => void;
}

/** Only strings, since some stores take neither null nor anything nested. */
function plainDocument({ text, documentId, title, url, headings }: Chunk): StoreDocument {
  const metadata = { documentId, title, url: url ?? '', headings: headings.join(' > ') };
  return { pageContent: text, metadata };
}

async function hashOf(document: StoreDocument): Promise<string> {
  const bytes = new TextEncoder().encode(JSON.stringify(document));
  const digest = await crypto.subtle.digest('SHA-256', bytes);
  return btoa(String.fromCharCode(...new Uint8Array(digest, 0, HASH_BYTES)));
}

/**
 * Takes the ids out of the store, as not every store's add replaces. They are noted first, so that
 * after a crash none is forgotten and none is trusted.
 */
async function vacate(store: Store, ledger: Ledger, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  const held = ids.filter((id) => ledger.held.has(id));
  await ledger.record({ held: Object.fromEntries(ids.map((id) => [id, null])) });
  for (let start = 0; start < held.length; start += IDS_PER_DELETE) {
    await store.delete({ ids: held.slice(start, start + IDS_PER_DELETE) });
  }
}

async function storeBatch(
  store: Store,
  ledger: Ledger,
  { changes, cursor, hasMore }: Batch<'chunk'>,
  { toDocument = plainDocument, onBatch }: StoreSyncOptions,
): Promise<void> {
  const held: Record<string, string> = {};
  const documents: (StoreDocument & { id: string })[] = [];
  const gone = new Set<string>();
  for (const change of changes) {
    const { id } = change;
    if (change.op === 'upsert') {
      const document = { ...toDocument(change.chunk), id };
      held[id] = await hashOf(document);
      if (held[id] !== ledger.held.get(id)) documents.push(document);
    } else if (ledger.held.has(id)) gone.add(id);
  }
  // A backfill sends no old tombstones: what it has not named by its end is gone.
  if (!hasMore) for (const id of ledger.doubted) if (!(id in held)) gone.add(id);

  const ids = documents.map(({ id }) => id);
  await vacate(store, ledger, [...gone, ...ids]);
  if (ids.length > 0) await store.addDocuments(documents, { ids });
  await ledger.record({ held, gone: [...gone], cursor });
  onBatch?.({ written: ids.length, deleted: gone.size, hasMore });
}

/**
 * Keeps a vector store in step with a knowledge base's chunks. After an error of the store, or the
 * death of the process, call it again with the same journal.
 */
export async function syncVectorStore(
  client: Pick<Operations, 'listChanges'>,
  store: Store,
  options: StoreSyncOptions,
): Promise<void> {
  const ledger = await Ledger.open(options.journal);
  for (let isExpired = false; ; isExpired = true) {
    if (isExpired || !ledger.cursor) {
      await ledger.record({ doubted: [...ledger.held.keys()], cursor: null });
    }
    try {
      const batches = follow(client, { ...options, unit: 'chunk', cursor: ledger.cursor });
      for await (const batch of batches) await storeBatch(store, ledger, batch, options);
      return;
    } catch (error) {
      if (!(error instanceof HeadwaterError && error.code === 'cursor_expired')) throw error;
    }
  }
}
