import type { Readable } from 'node:stream';
import type { Content, Item } from '../../sdk/contract/connector.js';
import { ContentError } from '../../base/errors.js';
import type { BucketClient } from './bucket-client.js';
import { etagToFingerprint, NO_ETAG } from './object-item.js';
import { toReadable, type S3Response } from './request.js';
import { decompressed, isCompressed } from '../../sdk/network/response-body.js';

/** What upload tools send when they know no better. */
const MEANINGLESS_TYPE =
  /^\s*($|(binary|application)\/(octet-stream|x-www-form-urlencoded|unknown))/i;

/** Its name says that it is packed, so it is wanted as it is. */
const PACKED_FILE = /\.(t?gz|br)$/i;

/**
 * The download's ETag counts only where the object has changed since it was listed. A gateway can
 * list one ETag and serve another, which would then never match the listing.
 */
function isListedVersion({ locator, updatedAt }: Item, { headers }: S3Response): boolean {
  if (locator === NO_ETAG) return true;
  const isNewer = Date.parse(String(headers['last-modified'])) > Date.parse(updatedAt ?? '');
  return updatedAt !== undefined && !isNewer;
}

export function download(client: BucketClient, item: Item): Promise<Content> {
  const { key } = item;
  return client.getObject(key, (response) => {
    const { headers, body } = response;
    const type = headers['content-type'];
    // S3 serves an object as it was stored, compressed or not, whatever the client accepts.
    const encoding = PACKED_FILE.test(key) ? undefined : headers['content-encoding']?.toString();
    return {
      body:
        Buffer.isBuffer(body) && !encoding ? body : toStream(toReadable(body), encoding, client),
      mediaType: typeof type === 'string' && !MEANINGLESS_TYPE.test(type) ? type : undefined,
      mayBeEmpty: isCompressed(encoding, headers['content-length']),
      fingerprint: isListedVersion(item, response) ? undefined : etagToFingerprint(headers.etag),
    };
  });
}

/** Unlike a generator, this frees the connection also when it is closed before its first read. */
function toStream(
  body: Readable,
  encoding: string | undefined,
  client: BucketClient,
): AsyncIterableIterator<Uint8Array> {
  const chunks = decompressed(body, encoding)[Symbol.asyncIterator]();

  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () =>
      chunks.next().catch((error: NodeJS.ErrnoException) => {
        if (!/^(Z_|ERR__?ERROR_)/.test(String(error.code))) throw client.explain(error);
        throw new ContentError(
          'corrupt',
          `The object has Content-Encoding ${encoding} but is not valid ${encoding}. Upload it again.`,
        );
      }),
    return() {
      body.destroy();
      return Promise.resolve({ done: true, value: undefined });
    },
  };
}
