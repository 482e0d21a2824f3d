// An S3 server for benchmarks, in a process of its own. It makes its objects up as they are asked
// for, so that a million cost no memory. A bucket's name says what it holds: `small-30000`.
import { hash } from 'node:crypto';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

const SIZES = { small: 2048, mb2: 2_000_000, mb20: 20_000_000, large: 50_000_000 };
const MODIFIED = new Date('2026-01-01T00:00:00Z');
const WORDS =
  'the of a source run keeps every document in step with its remote and feed so that apps embed only what has changed since their last cursor'.split(
    ' ',
  );

const control = { latencyMs: 20, editEvery: 0, gets: 0, lists: 0 };
const etags = new Map();

function prose(bytes) {
  let seed = 1;
  const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
  const several = (least, make) => Array.from({ length: least + below(least) }, make);
  const sentence = () => `${several(7, () => WORDS[below(WORDS.length)]).join(' ')}.`;
  const paragraphs = [];
  for (let length = 0; length < bytes; length += paragraphs.at(-1).length) {
    paragraphs.push(`${several(3, sentence).join(' ')}\n\n`);
  }
  return Buffer.from(paragraphs.join(''));
}

const TEXT = prose(SIZES.large + 1_000_000);
const keyOf = (index) =>
  `part-${String(Math.floor(index / 1000)).padStart(4, '0')}/${String(index).padStart(7, '0')}.txt`;
const indexOf = (key) => Number(/(\d+)\.txt$/.exec(key)?.[1] ?? -1);
const versionOf = (index) => (control.editEvery && index % control.editEvery === 0 ? 2 : 1);

function piecesOf(kind, index) {
  const head = Buffer.from(`Object ${index}, version ${versionOf(index)}\n\n`);
  const start = (index * 7919) % 1_000_000;
  return [head, TEXT.subarray(start, start + SIZES[kind] - head.length)];
}

/** A real MD5 for small objects, since rclone checks it. */
function etagOf(kind, index) {
  if (kind !== 'small') return `"${hash('md5', String(index))}-2"`;
  const name = index * 2 + versionOf(index);
  if (!etags.has(name)) etags.set(name, `"${hash('md5', Buffer.concat(piecesOf(kind, index)))}"`);
  return etags.get(name);
}

function listing(kind, count, query) {
  const after = query.get('continuation-token') ?? query.get('start-after');
  const start = after ? indexOf(after) + 1 : 0;
  const end = Math.min(count, start + Number(query.get('max-keys') ?? 1000));
  let xml = `<ListBucketResult><KeyCount>${end - start}</KeyCount><IsTruncated>${end < count}</IsTruncated>`;
  if (end < count) xml += `<NextContinuationToken>${keyOf(end - 1)}</NextContinuationToken>`;
  const fields = `<LastModified>${MODIFIED.toISOString()}</LastModified><Size>${SIZES[kind]}</Size><StorageClass>STANDARD</StorageClass>`;
  for (let index = start; index < end; index += 1) {
    xml += `<Contents><Key>${keyOf(index)}</Key><ETag>${etagOf(kind, index)}</ETag>${fields}</Contents>`;
  }
  return `<?xml version="1.0" encoding="UTF-8"?>${xml}</ListBucketResult>`;
}

const server = createServer({ keepAliveTimeout: 120_000 }, async (request, response) => {
  const { pathname, searchParams } = new URL(request.url, 'http://bucket');
  const [, kind, count, key] = /^\/(\w+)-(\d+)\/?(.*)/.exec(pathname);
  if (control.latencyMs > 0) await sleep(control.latencyMs);
  if (!key) {
    control.lists += 1;
    return response
      .writeHead(200, { 'content-type': 'application/xml' })
      .end(listing(kind, Number(count), searchParams));
  }
  if (request.method === 'GET') control.gets += 1;
  const index = indexOf(key);
  const [head, rest] = piecesOf(kind, index);
  const headers = {
    etag: etagOf(kind, index),
    'content-length': SIZES[kind],
    'content-type': 'text/plain',
  };
  response.writeHead(200, { ...headers, 'last-modified': MODIFIED.toUTCString() }).write(head);
  response.end(rest);
});

server.listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}`));
process.on('message', (change) => process.send(Object.assign(control, change)));
process.on('disconnect', () => process.exit());
