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
 * The absent documents whose content has arrived under other keys since the loss can have begun. A
 * duplicate that was served all along shows no move. Equal files are judged together, and need as
 * many twins as they are: one arrival does not excuse a thousand losses.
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
  /** For each absent content: how many twins it lacks, and after when they must have arrived. */
  const wanted = new Map<number, { lacking: number; after: number }>();
  await walk((document) => {
    if (!absent.has(document.id)) return;
    const key = digest(document);
    const twins = wanted.get(key) ?? { lacking: 0, after: store.baselines.snapshot };
    if (!forecast?.takeTwin(document)) twins.lacking += 1;
    twins.after = Math.max(twins.after, document.servedAt ?? 0);
    wanted.set(key, twins);
  });
  await walk((document) => {
    if (absent.has(document.id) || !document.isWhole || forecast?.changes(document.id)) return;
    const twins = wanted.get(digest(document));
    if (twins?.lacking && (document.servedAt ?? 0) > twins.after) twins.lacking -= 1;
  });

  const replaced = new SeenSet();
  await walk((document) => {
    const hasTwins = wanted.get(digest(document))?.lacking === 0;
    if (hasTwins && absent.has(document.id)) replaced.add(document.id);
  });
  return replaced;
}
