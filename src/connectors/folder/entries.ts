import type { Dirent } from 'node:fs';
import { opendir } from 'node:fs/promises';
import { DATA_MARK, holds, MIRROR_MARK } from './boundary.js';
import { toBytes, toRawPath, type RawPath } from './raw-path.js';

export interface Entry {
  name: RawPath;
  type: Pick<Dirent, 'isFile' | 'isDirectory' | 'isSymbolicLink'>;
}

const NEVER_LISTED = ['.git', MIRROR_MARK];

/** Streams a folder's entries, however many they are. */
export async function* readEntries(folder: RawPath): AsyncGenerator<Entry> {
  // Node gives names as bytes for this encoding, though its types do not say so.
  const options = { encoding: 'buffer' as BufferEncoding, bufferSize: 512 };
  for await (const entry of await opendir(toBytes(folder), options)) {
    const name = toRawPath(entry.name);
    if (!NEVER_LISTED.includes(name)) yield { name, type: entry };
  }
}

/** Headwater's data folder or an `--out` mirror. Syncing either would feed on its own output. */
export async function isOwnFolder(folder: RawPath): Promise<boolean> {
  const marks = await Promise.all([holds(folder, DATA_MARK), holds(folder, MIRROR_MARK)]);
  return marks.includes(true);
}
