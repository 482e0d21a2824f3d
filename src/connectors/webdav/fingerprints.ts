import { randomUUID } from 'node:crypto';
import type { Item } from '../../sdk/contract/connector.js';
import type { Properties } from './multistatus.js';

/** One character over and over, or too short to be more than a counter or a word like `null`. */
const PLACEHOLDER = /^(?:(.)(?:\1|-)*|.{0,5}|undefined)$/;

/** The ETags that a folder's listing shows on resources that cannot be equal. */
export function findSharedEtags(listed: Properties[]): Set<string> {
  const shapes = new Map<string, string>();
  const shared = new Set<string>();
  for (const { etag, isFolder, size } of listed) {
    if (etag === undefined) continue;
    const shape = isFolder ? 'folder' : String(size);
    if ((shapes.get(etag) ?? shape) !== shape) shared.add(etag);
    shapes.set(etag, shape);
  }
  return shared;
}

/** Some servers build an ETag from the size and the whole seconds, in hex. */
const spellsTime = (etag: string, updatedAt: string) =>
  etag.split('-').includes((Date.parse(updatedAt) / 1000).toString(16));

export function toFingerprint({ etag, size, updatedAt }: Properties, shared: Set<string>): string {
  const isDoubtful = etag === undefined || shared.has(etag);
  // With no date an edit could hide, so such a file is read on every run.
  if (!updatedAt) return isDoubtful ? randomUUID() : etag;
  if (!isDoubtful && !PLACEHOLDER.test(etag)) return etag;
  return `${etag ? `${etag}:` : ''}${size ?? ''}@${updatedAt}`;
}

/** Whether a second edit within the same second would leave the fingerprint as it is. */
export function restsOnSeconds({ fingerprint, updatedAt }: Item): boolean {
  if (!updatedAt) return false;
  return fingerprint.endsWith(`@${updatedAt}`) || spellsTime(fingerprint, updatedAt);
}
