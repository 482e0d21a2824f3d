import { pipeline, type Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { formatMegabytes } from '../../base/megabytes.js';
import { charsetParameter, decodeText } from '../text/decode.js';
import { parseExactJson } from './exact-json.js';
import { PermanentError } from './errors.js';
import type { HttpResponse, HttpStream } from './http.js';
import { shownUrl } from './request-url.js';

type Bytes = AsyncIterable<Uint8Array>;

const DECOMPRESSORS = new Map<string, (start: Uint8Array) => Transform>([
  ['gzip', () => createGunzip()],
  ['x-gzip', () => createGunzip()],
  ['br', () => createBrotliDecompress()],
  // Some servers leave out the zlib header, whose first byte ends in 8.
  ['deflate', (start) => ((start[0] ?? 0) % 16 === 8 ? createInflate() : createInflateRaw())],
]);

async function* through(body: Bytes, create: (start: Uint8Array) => Transform): Bytes {
  const chunks = body[Symbol.asyncIterator]();
  const first = await chunks.next();
  if (first.done) return;
  const start = first.value;
  async function* whole() {
    yield start;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  // An error of the source reaches the reader through the decompressor.
  yield* pipeline(whole, create(start), () => undefined) as Bytes;
}

/** Ignores what is no known coding, since servers also write `UTF-8` and `none` there. */
export function decompressed(body: Bytes, contentEncoding = ''): Bytes {
  const codings = contentEncoding.split(',', 3).map((coding) => coding.trim().toLowerCase());
  return codings.flatMap((coding) => DECOMPRESSORS.get(coding) ?? []).reduceRight(through, body);
}

/** Whether an answer has bytes that `decompressed` unpacks, perhaps to nothing. */
export function isCompressed(contentEncoding: string | undefined, contentLength: unknown): boolean {
  return DECOMPRESSORS.has(contentEncoding?.toLowerCase() ?? '') && Number(contentLength) > 0;
}

export function looksLikeHtml(text: string): boolean {
  return /^\s*<(?![?]xml)|<html[\s>]/i.test(text.slice(0, 1000));
}

function notJson(url: string, text: string): PermanentError {
  const cause = looksLikeHtml(text)
    ? 'an HTML page instead of JSON. It may be a login page: check the URL and the credentials'
    : `${text.trim() ? 'something other than valid JSON' : 'an empty body instead of JSON'}. Check the URL`;
  return new PermanentError('remote', `${shownUrl(url)} answered with ${cause}.`);
}

export function toResponse(head: Omit<HttpStream, 'body'>, bytes: Buffer): HttpResponse {
  const { status, url, headers } = head;
  const text = () => decodeText(bytes, charsetParameter(headers['content-type']));
  function json(): unknown {
    const source = text();
    try {
      return parseExactJson(source);
    } catch {
      throw notJson(url, source);
    }
  }
  return { status, url, headers, bytes, text, json };
}

export async function buffered(stream: HttpStream, maxBytes: number): Promise<HttpResponse> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream.body) {
    size += chunk.length;
    if (size > maxBytes) throw new ResponseTooLarge(stream.url, maxBytes);
    chunks.push(chunk);
  }
  return toResponse(stream, Buffer.concat(chunks, size));
}

export class ResponseTooLarge extends PermanentError {
  constructor(url: string, maxBytes: number) {
    super(
      'remote',
      `The answer of ${shownUrl(url)} is larger than ${formatMegabytes(maxBytes)}. Ask for smaller pages.`,
    );
  }
}
