import { constants, type BigIntStats } from 'node:fs';
import { open, readlink, type FileHandle } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Content } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import type { Boundary } from './boundary.js';
import { toConnectorError } from './errors.js';
import { fingerprintOfFile } from './file-item.js';
import { toBytes, readable, type RawPath } from './raw-path.js';

const CHUNK_BYTES = 256 * 1024;
const CLOCK_TICK_MS = 20;

// Without O_NONBLOCK, a pipe put in the file's place would block a thread for good.
const FLAGS = constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW;

export async function readFile(path: RawPath, boundary: Boundary): Promise<Content> {
  let file: FileHandle | undefined;
  try {
    const real = await boundary.admit(path);
    file = await open(toBytes(real), FLAGS);
    const [stats, opened] = await Promise.all([file.stat({ bigint: true }), pathOf(file)]);
    // A folder on the way may have been swapped for a link since the check.
    if (opened && opened !== real) await boundary.check(opened, path);
    if (!stats.isFile())
      throw new ConnectorError('not_found', `"${readable(path)}" is no longer a file.`);
    await outwaitTick(stats);

    const fingerprint = fingerprintOfFile(stats);
    if (stats.size > CHUNK_BYTES) return { body: readChunks(file, path), fingerprint };
    const body = await readWhole(file, Number(stats.size));
    await file.close();
    return { body, fingerprint };
  } catch (error) {
    await file?.close();
    throw toConnectorError(error, path);
  }
}

/** Where the system can tell, as Linux can. */
function pathOf(file: FileHandle): Promise<RawPath | undefined> {
  return readlink(`/proc/self/fd/${file.fd}`, 'latin1').catch(() => undefined);
}

/** File times move in ticks. A second write within one keeps the fingerprint, so it must be read too. */
async function outwaitTick({ ctimeMs }: BigIntStats): Promise<void> {
  if (Math.abs(Date.now() - Number(ctimeMs)) < CLOCK_TICK_MS) await sleep(CLOCK_TICK_MS);
}

async function readWhole(file: FileHandle, size: number): Promise<Buffer> {
  const buffer = Buffer.allocUnsafe(size);
  let filled = 0;
  while (filled < size) {
    const { bytesRead } = await file.read(buffer, filled, size - filled);
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return buffer.subarray(0, filled);
}

/** Unlike a generator, this closes the file also when it is closed before its first read. */
function readChunks(file: FileHandle, path: RawPath): AsyncIterableIterator<Uint8Array> {
  async function finish() {
    await file.close();
    return { done: true, value: undefined } as const;
  }
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      const value = await readWhole(file, CHUNK_BYTES).catch(async (error: unknown) => {
        await finish();
        throw toConnectorError(error, path);
      });
      return value.length > 0 ? { value } : finish();
    },
    return: finish,
  };
}
