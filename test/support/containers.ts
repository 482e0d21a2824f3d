import { buffer } from 'node:stream/consumers';
import { crc32, deflateRawSync } from 'node:zlib';
import { burn } from '@kenjiuno/msgreader/lib/Burner.js';
import { pack } from 'tar-stream';

const toPairs = (files) => (Array.isArray(files) ? files : Object.entries(files));

/**
 * A zip file of `{ name: content }`, or of `[name, content, header]`. A name may be raw bytes, and
 * `header` overrides what is true.
 */
export function zipOf(files) {
  const [locals, directory] = [[], []];
  let offset = 0;
  for (const [name, content, header = {}] of toPairs(files)) {
    const [rawName, bytes] = [Buffer.from(name), Buffer.from(content)];
    const { flags = 0, method = 8, crc = crc32(bytes), size = bytes.length, mode = 0 } = header;
    const { extra = Buffer.alloc(0) } = header;
    const packed = deflateRawSync(bytes);
    const shared = fields([2, 20], [2, flags], [2, method], [4, 0], [4, crc], [4, packed.length]);
    const sizes = fields([4, size], [2, rawName.length], [2, extra.length]);
    const local = Buffer.concat([Buffer.from('PK\x03\x04'), shared, sizes, rawName, extra, packed]);
    const place = fields([4, 0], [4, 0], [2, mode], [4, offset]);
    directory.push(Buffer.from('PK\x01\x02\x14\x03'), shared, sizes, place, rawName, extra);
    locals.push(local);
    offset += local.length;
  }
  const listing = Buffer.concat(directory);
  const count = [2, locals.length];
  const end = fields([4, 0], count, count, [4, listing.length], [4, offset], [2, 0]);
  return Buffer.concat([...locals, listing, Buffer.from('PK\x05\x06'), end]);
}

/** Little-endian numbers, each as `[bytes, value]`. */
export function fields(...numbers) {
  return Buffer.concat(
    numbers.map(([length, value]) => {
      const field = Buffer.alloc(length);
      field.writeUIntLE(value, 0, length);
      return field;
    }),
  );
}

export function tarOf(files) {
  const tar = pack();
  for (const [name, content, header] of toPairs(files)) tar.entry({ name, ...header }, content);
  tar.finalize();
  return buffer(tar);
}

/** A message with attachments, given as for a zip file. `header` holds a part's own header lines. */
export function mailOf(text, files) {
  const boundary = `--part-${crc32(text)}`;
  const parts = toPairs(files).map(([name, content, header]) => [
    boundary,
    header ?? `Content-Disposition: attachment; filename="${name}"`,
    ...(header ? [] : ['Content-Type: application/octet-stream']),
    'Content-Transfer-Encoding: base64',
    '',
    Buffer.from(content).toString('base64'),
  ]);
  const type = `Content-Type: multipart/mixed; boundary="${boundary.slice(2)}"`;
  const head = ['From: sender@example.com', 'Subject: Papers', type, ''];
  const body = [boundary, 'Content-Type: text/plain', '', text];
  return Buffer.from([...head, ...body, ...parts.flat(), `${boundary}--`, ''].join('\r\n'));
}

/** An Outlook message of streams by property tag, and of storages that hold more of them. */
export function outlookOf(root) {
  const entries = [];
  function add(name, value, type) {
    const index = entries.length;
    if (typeof value === 'string' || Buffer.isBuffer(value)) {
      const bytes = new Uint8Array(Buffer.isBuffer(value) ? value : Buffer.from(value, 'utf16le'));
      const stream = name.startsWith('__') ? name : `__substg1.0_${name}`;
      entries.push({ name: stream, type: 2, length: bytes.length, binaryProvider: () => bytes });
    } else {
      entries.push({ name, type, length: 0 });
      entries[index].children = Object.entries(value).map(([tag, inner]) => add(tag, inner, 1));
    }
    return index;
  }
  add('Root Entry', { '__properties_version1.0': Buffer.alloc(32), ...root }, 5);
  return Buffer.from(burn(entries));
}
