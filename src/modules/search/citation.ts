import { toPlace } from '../../client/place.js';
import type { FullChunk } from '../documents/document.schemas.js';

/** Such as `Handbook › Leave › Parents, page 12`. */
export function toCitation(chunk: FullChunk): string {
  const path = [...new Set([chunk.title, ...chunk.headings])].join(' › ');
  return [path, toPlace(chunk.location)].filter(Boolean).join(', ');
}
