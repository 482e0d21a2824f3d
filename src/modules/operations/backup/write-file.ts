import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { constants, createGzip } from 'node:zlib';
import { messageOf } from '../../../base/errors.js';
import { flush } from '../../documents/blobs/folder-backend.js';
import type { Section } from './entries.js';
import { FIRST_LINE, LENGTH_BYTES, MAX_PIECE_BYTES, SIGNATURE } from './file-format.js';
import { readFirstLine } from './read-file.js';

function framed(piece: Buffer): Buffer {
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(piece.length);
  return Buffer.concat([length, piece]);
}

async function* framesOf(sections: AsyncIterable<Section>): AsyncIterable<Buffer> {
  for await (const { entry, body = [] } of sections) {
    yield framed(Buffer.from(JSON.stringify(entry)));
    for await (const bytes of body) {
      for (let start = 0; start < bytes.length; start += MAX_PIECE_BYTES) {
        yield framed(bytes.subarray(start, start + MAX_PIECE_BYTES));
      }
    }
    yield framed(Buffer.alloc(0));
  }
}

async function isReplaceable(path: string): Promise<boolean> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats) return true;
  return stats.isFile() && (stats.size === 0 || (await readFirstLine(path)).startsWith(SIGNATURE));
}

/** The file appears, or replaces an earlier backup, only once it is whole and on disk. */
export async function writeSections(
  path: string,
  sections: AsyncIterable<Section>,
  signal?: AbortSignal,
): Promise<void> {
  if (!(await isReplaceable(path))) {
    throw new Error(
      `${path} exists and is not a backup, so it is not overwritten. Name a new file.`,
    );
  }
  const draft = `${path}.${randomUUID()}.partial`;
  await writeFile(draft, FIRST_LINE, { mode: 0o600, flag: 'wx' }).catch((cause: unknown) => {
    throw new Error(`Cannot write to ${dirname(path)}: ${messageOf(cause)}.`, { cause });
  });
  try {
    await pipeline(
      framesOf(sections),
      createGzip({ level: constants.Z_BEST_SPEED, chunkSize: 256 * 1024 }),
      createWriteStream(draft, { flags: 'a' }),
      { signal },
    );
    await flush(draft);
    await rename(draft, path);
    await flush(dirname(path));
  } catch (cause) {
    await rm(draft, { force: true });
    throw new Error(`No backup was written: ${messageOf(cause)}`, { cause });
  }
}
