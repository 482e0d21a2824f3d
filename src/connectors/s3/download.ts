import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { Content, Item } from '../../sdk/contract/connector.js';
import { ContentError } from '../../base/errors.js';
import type { BucketClient, S3Response } from './bucket-client.js';
import { etagToFingerprint, NO_ETAG } from './object-item.js';

/** Up to this size an object is read whole, so that a cut connection is simply tried again. */
const WHOLE_BYTES = 256 * 1024;

/** What upload tools send when they know no better. */
const MEANINGLESS_TYPE =
  /^\s*($|(binary|application)\/(octet-stream|x-www-form-urlencoded|unknown))/i;

export function download(client: BucketClient, { key, locator }: Item): Promise<Content> {
  return client.getObject(key, async (response) => {
    const { headers } = response;
    const type = headers['content-type'];
    // S3 serves an object as it was stored, compressed or not, whatever the client accepts.
    const isGzipped =
      /\bgzip\b/i.test(String(headers['content-encoding'])) && !/\.t?gz$/i.test(key);
    const isSmall = Number(headers['content-length']) <= WHOLE_BYTES && !isGzipped;
    return {
      body: isSmall ? await response.body.bytes() : toStream(response, isGzipped, client),
      mediaType: typeof type === 'string' && !MEANINGLESS_TYPE.test(type) ? type : undefined,
      // An ETag that the listing lacks would never match it again.
      fingerprint: locator === NO_ETAG ? undefined : etagToFingerprint(headers.etag),
    };
  });
}

/** Unlike a generator, this frees the connection also when it is closed before its first read. */
function toStream(
  { body }: S3Response,
  isGzipped: boolean,
  client: BucketClient,
): AsyncIterableIterator<Uint8Array> {
  const stream: Readable = isGzipped ? pipeline(body, createGunzip(), () => {}) : body;
  // An error before the first read must not crash the process. That read throws it.
  stream.on('error', () => {});
  const chunks = (stream as AsyncIterable<Uint8Array>)[Symbol.asyncIterator]();

  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () =>
      chunks.next().catch((error: NodeJS.ErrnoException) => {
        if (!String(error.code).startsWith('Z_')) throw client.explain(error);
        throw new ContentError(
          'corrupt',
          'The object has Content-Encoding gzip but is not valid gzip. Upload it again.',
        );
      }),
    return() {
      stream.destroy();
      return Promise.resolve({ done: true, value: undefined });
    },
  };
}
