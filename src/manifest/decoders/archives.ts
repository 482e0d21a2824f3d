import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { formatMegabytes } from '../../base/megabytes.js';
import { build, type Context } from '../context.js';
import type { Reply } from '../http/reply.js';
import type { Definition } from '../loading/definition.js';
import { UndecodableError, type Decoder } from './decoder.js';

const MAX_UNPACKED_BYTES = 256 * 1024 * 1024;
const BEYOND_LIMIT = `or unpacks to more than ${formatMegabytes(MAX_UNPACKED_BYTES)}`;

/** Headers say little about whether a file is packed, so its first bytes decide. */
export async function gunzipped(reply: Reply): Promise<Reply> {
  const { bytes } = reply.response;
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return reply;
  try {
    return reply.withBytes(await promisify(gunzip)(bytes, { maxOutputLength: MAX_UNPACKED_BYTES }));
  } catch {
    throw new UndecodableError(`its gzip data is damaged, ${BEYOND_LIMIT}`);
  }
}

export function gzip(definition: Definition, context: Context): Decoder {
  const inner = build('decoder', definition.child('decoder'), context);
  return async function* (reply) {
    yield* inner(await gunzipped(reply));
  };
}

async function filesIn(archive: Uint8Array): Promise<Uint8Array[]> {
  const { unzipSync } = await import('fflate');
  let total = 0;
  try {
    const files = unzipSync(archive, {
      filter({ name, originalSize }) {
        total += originalSize;
        if (total > MAX_UNPACKED_BYTES) throw new RangeError(BEYOND_LIMIT);
        return !name.endsWith('/');
      },
    });
    return Object.values(files);
  } catch {
    throw new UndecodableError(`it is not a ZIP file, ${BEYOND_LIMIT}`);
  }
}

export function zip(definition: Definition, context: Context): Decoder {
  const inner = build('decoder', definition.child('decoder'), context);
  return async function* (reply) {
    for (const file of await filesIn(reply.response.bytes)) yield* inner(reply.withBytes(file));
  };
}
