import { escapeInline } from '../../../sdk/text/markdown.js';
import { readEntries } from './archive/entries.js';
import { findExcess, MAX_VOLUME } from '../members/limits.js';
import type { FileContent, Reading } from './reader.js';

/** An archive's own text lists its members. The sizes that it declares decide, before any is unpacked. */
export async function read(file: FileContent): Promise<Reading> {
  const volume = { members: 0, bytes: 0 };
  const paths = new Set<string>();
  for await (const { path, size } of readEntries({ ...file, format: 'archive' })) {
    volume.members += 1;
    volume.bytes += size;
    const excess = findExcess(volume, file.allowance ?? MAX_VOLUME);
    if (excess) throw excess;
    paths.add(path);
  }
  const lines = [...paths].sort().map((path) => `- ${escapeInline(path)}`);
  return { markdown: lines.join('\n'), volume };
}
