import { hash } from 'node:crypto';

/** A version 8 UUID that follows from its parent and name. Stored ids depend on this never changing. */
function derivedId(parentId: string, name: string): string {
  const hex = hash('sha256', `${parentId}/${name}`, 'hex');
  return [
    hex.slice(0, 8),
    hex.slice(8, 12),
    `8${hex.slice(12, 15)}`,
    `8${hex.slice(15, 18)}`,
    hex.slice(18, 30),
  ].join('-');
}

export const documentId = (sourceId: string, key: string): string => derivedId(sourceId, key);

/** Not by its key, so that it stays apart from an item that has the same key. */
export const childId = (parentId: string, path: string): string => derivedId(parentId, `!/${path}`);

export const chunkId = (ofDocument: string, chunkHash: string): string =>
  derivedId(ofDocument, chunkHash);
