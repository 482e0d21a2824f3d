import { createHash, hash, randomUUID } from 'node:crypto';
import { open, rm, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import type { Content } from '../../sdk/contract/connector.js';
import { ContentError } from '../../base/errors.js';
import { tooLarge } from './filter.js';
import { withLeastSpeed } from '../../sdk/network/least-speed.js';

const SPOOL_ABOVE_BYTES = 512 * 1024;

export interface Download {
  /** SHA-256, in hex. */
  hash: string;
  size: number;
  data: Buffer | { path: string; size: number };
}

interface Limits {
  maxBytes: number;
  spoolFolder: string;
  signal: AbortSignal;
}

function checkSize(size: number, maxBytes: number): void {
  if (size > maxBytes) throw new ContentError('too_large', tooLarge(maxBytes).message);
}

async function receiveStream(body: AsyncIterable<Uint8Array>, limits: Limits): Promise<Download> {
  const digest = createHash('sha256');
  const held: Uint8Array[] = [];
  let spool: { path: string; file: FileHandle } | undefined;
  let size = 0;
  let spooled = 0;
  try {
    for await (const piece of withLeastSpeed(body)) {
      limits.signal.throwIfAborted();
      size += piece.byteLength;
      checkSize(size, limits.maxBytes);
      digest.update(piece);
      held.push(piece);
      // A write costs more than the copy that joins the network's small pieces.
      if (size - spooled <= SPOOL_ABOVE_BYTES) continue;
      if (!spool) {
        const path = join(limits.spoolFolder, randomUUID());
        spool = { path, file: await open(path, 'wx', 0o600) };
      }
      await spool.file.writeFile(Buffer.concat(held.splice(0)));
      spooled = size;
    }
    await spool?.file.writeFile(Buffer.concat(held));
    const data = spool ? { path: spool.path, size } : Buffer.concat(held, size);
    return { hash: digest.digest('hex'), size, data };
  } catch (error) {
    if (spool) await rm(spool.path, { force: true });
    throw error;
  } finally {
    await spool?.file.close();
  }
}

/** Reads a body to its end: into memory while it is small, else into a file. */
export async function receive(body: Content['body'], limits: Limits): Promise<Download> {
  if (typeof body !== 'string' && Symbol.asyncIterator in body) return receiveStream(body, limits);
  const data =
    typeof body === 'string'
      ? Buffer.from(body)
      : Buffer.from(body.buffer, body.byteOffset, body.byteLength);
  checkSize(data.length, limits.maxBytes);
  return { hash: hash('sha256', data, 'hex'), size: data.length, data };
}

export async function discard({ data }: Download): Promise<void> {
  if (!Buffer.isBuffer(data)) await rm(data.path, { force: true });
}
