import { SeenSet } from './seen-set.js';
import type { StoredContent } from './store.js';
import type { ReadingRun } from './sync-run.js';

/** What a dry run expects of the items that it does not download. */
export interface Forecast {
  /** Whether the document would get other content. */
  changes(id: string): boolean;
  /** Whether a new item looks like this document. Each item answers once. */
  takeTwin(document: StoredContent): boolean;
}

/** 52 bits of the hash. A scan that waits for OCR is no twin of one that has been read. */
function digest({ contentHash, awaitsOcr }: StoredContent): number {
  return parseInt(contentHash.slice(0, 13), 16) * (awaitsOcr ? -1 : 1);
}

/**
 * The absent documents whose content the source serves under other keys. Equal files are judged
 * together, and need as many twins as they are: one survivor does not excuse a thousand losses.
 */
export async function findReplaced(
  { store, signal }: ReadingRun,
  absent: SeenSet,
  forecast?: Forecast,
): Promise<SeenSet> {
  const walk = async (visit: (document: StoredContent) => void) => {
    for await (const documents of store.contents()) {
      signal.throwIfAborted();
      for (const document of documents) visit(document);
    }
  };
  /** For each absent content, how many twins it lacks. */
  const lacking = new Map<number, number>();
  await walk((document) => {
    if (!absent.has(document.id)) return;
    const key = digest(document);
    lacking.set(key, (lacking.get(key) ?? 0) + (forecast?.takeTwin(document) ? 0 : 1));
  });
  await walk((document) => {
    if (absent.has(document.id) || !document.isWhole || forecast?.changes(document.id)) return;
    const key = digest(document);
    const count = lacking.get(key);
    if (count) lacking.set(key, count - 1);
  });

  const replaced = new SeenSet();
  await walk((document) => {
    if (absent.has(document.id) && lacking.get(digest(document)) === 0) replaced.add(document.id);
  });
  return replaced;
}
