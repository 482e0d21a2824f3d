export interface ZipEntry {
  name: string;
  isEncrypted: boolean;
  method: number;
  checksum: number;
  size: number;
  packedSize: number;
  /** Of its local header. */
  offset: number;
}

const END = Buffer.from('PK\x05\x06');
const ZIP64_LOCATOR = 0x07064b50;
const ENTRY = 0x02014b50;
const LOCAL_HEADER_BYTES = 30;
const IN_ZIP64_FIELD = 0xffffffff;

export function readZipDirectory(zip: Buffer): ZipEntry[] {
  try {
    return [...readEntries(zip)];
  } catch (cause) {
    // Reading past the end throws a RangeError, which would pass for a file that is too large.
    throw new Error('its zip directory is damaged or missing', { cause });
  }
}

function* readEntries(zip: Buffer): Generator<ZipEntry> {
  let at = findDirectory(zip);
  while (zip.readUInt32LE(at) === ENTRY) {
    const nameEnd = at + 46 + zip.readUInt16LE(at + 28);
    const extraEnd = nameEnd + zip.readUInt16LE(at + 30);
    const entry = {
      name: zip.toString('utf8', at + 46, nameEnd),
      isEncrypted: (zip.readUInt16LE(at + 8) & 1) === 1,
      method: zip.readUInt16LE(at + 10),
      checksum: zip.readUInt32LE(at + 16),
      packedSize: zip.readUInt32LE(at + 20),
      size: zip.readUInt32LE(at + 24),
      offset: zip.readUInt32LE(at + 42),
    };
    applyZip64(entry, zip.subarray(nameEnd, extraEnd));
    if (entry.offset + LOCAL_HEADER_BYTES > zip.length) throw new Error('An entry lies outside.');
    yield entry;
    at = extraEnd + zip.readUInt16LE(at + 32);
  }
}

function findDirectory(zip: Buffer): number {
  const end = zip.lastIndexOf(END);
  if (end < 0) throw new Error('The end record is missing.');
  if (end < 20 || zip.readUInt32LE(end - 20) !== ZIP64_LOCATOR) return zip.readUInt32LE(end + 16);
  return Number(zip.readBigUInt64LE(Number(zip.readBigUInt64LE(end - 12)) + 48));
}

function applyZip64(entry: ZipEntry, extra: Buffer): void {
  let at = 0;
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== 1) {
    at += 4 + extra.readUInt16LE(at + 2);
  }
  for (const field of ['size', 'packedSize', 'offset'] as const) {
    if (entry[field] !== IN_ZIP64_FIELD) continue;
    entry[field] = Number(extra.readBigUInt64LE(at + 4));
    at += 8;
  }
}
