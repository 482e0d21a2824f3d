import type { ChunkLocation } from './schema.js';

/** Where a chunk is in its document, such as `pages 3 to 4`, `slide 2` or `sheet Costs`. */
export function toPlace({ pages, slide, sheet }: ChunkLocation): string | undefined {
  if (pages) return pages[0] === pages[1] ? `page ${pages[0]}` : `pages ${pages.join(' to ')}`;
  if (slide) return `slide ${slide}`;
  return sheet && `sheet ${sheet}`;
}
