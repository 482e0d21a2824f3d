import { pipeline, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { constants, createGunzip, gunzipSync } from 'node:zlib';
import { extract, type Header } from 'tar-stream';
import { ContentError } from '../../../../base/errors.js';
import { decodeText } from '../../../../sdk/text/decode.js';
import { MAX_ENTRIES, MAX_VOLUME, tooManyBytes, tooManyMembers } from '../../members/limits.js';
import type { Entry } from '../../members/member.js';

const BLOCK_BYTES = 512;
/** Room for an entry's header, its extended header and its padding. */
const MAX_STREAM_BYTES = MAX_VOLUME.bytes + MAX_ENTRIES * 4 * BLOCK_BYTES;
const PIECE_BYTES = 256 * 1024;
/** Enough of a gzip file to unpack its first block. */
const GZIP_HEAD_BYTES = 4096;
/** The library's types lack its own options. Latin-1 keeps a name's bytes. */
const TAR_OPTIONS: object = { filenameEncoding: 'latin1', allowUnknownFormat: true };

export async function* tarEntries(bytes: Buffer, isGzipped: boolean): AsyncGenerator<Entry> {
  if (isGzipped) checkHoldsTar(bytes);
  const tar = extract(TAR_OPTIONS);
  const input = Readable.from([bytes]);
  const unpacked = isGzipped ? input.pipe(createGunzip({ chunkSize: PIECE_BYTES })) : input;
  // An error also ends the loop below, which throws it.
  pipeline(unpacked, withinLimit, tar as unknown as NodeJS.WritableStream, () => {});

  let count = 0;
  for await (const entry of tar) {
    count += 1;
    if (count > MAX_ENTRIES) throw tooManyMembers();
    const { header } = entry;
    const member = { name: decodeName(header), size: header.size };
    if (header.type === 'file' || header.type === 'contiguous-file') {
      yield { ...member, read: () => buffer(entry) };
    } else if (!header.type && header.size > 0) {
      yield { ...member, read: refuseUnknownType };
    }
    entry.resume();
  }
}

function refuseUnknownType(): never {
  throw new ContentError(
    'unsupported',
    'The file is stored as a sparse file or in another special form. Pack it as a plain file.',
  );
}

/** A tar header has its checksum in octal at this place. */
function checkHoldsTar(gzip: Buffer): void {
  const options = { finishFlush: constants.Z_SYNC_FLUSH };
  const head = gunzipSync(gzip.subarray(0, GZIP_HEAD_BYTES), options);
  if (head.length < BLOCK_BYTES && gzip.length > GZIP_HEAD_BYTES) return;
  if (/^[0-7 ]{6,7}[\0 ]/.test(head.toString('latin1', 148, 156))) return;
  // Throws for a file that is cut short.
  if (head.length < BLOCK_BYTES) gunzipSync(gzip);
  throw new ContentError('unsupported', 'The gzip file holds no tar archive. Unpack it.');
}

/** Padding belongs to no entry, so no header announces it. */
async function* withinLimit(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let bytes = 0;
  for await (const piece of pieces) {
    bytes += piece.length;
    if (bytes > MAX_STREAM_BYTES) throw tooManyBytes();
    yield piece;
  }
}

/** Only an extended header says that its name is UTF-8. */
function decodeName({ name, pax }: Header): string {
  const isExtended = typeof pax === 'object' && pax !== null && 'path' in pax;
  return isExtended ? name : decodeText(Buffer.from(name, 'latin1'));
}
