export interface ZipEntry {
  name: string;
  rawName: Buffer;
  extra: Buffer;
  /** The Unix type and permissions, where a Unix system wrote it. */
  mode: number;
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
/** The end record, that of Zip64, and a signature. */
const RECORDS_AFTER_ENTRIES = [0x06054b50, 0x06064b50, 0x05054b50];
const ZIP64_FIELD = 1;
const LOCAL_HEADER_BYTES = 30;
const IN_ZIP64_FIELD = 0xffffffff;

export function readZipDirectory(zip: Buffer, limit = Infinity): ZipEntry[] {
  try {
    return [...readEntries(zip, limit)];
  } catch (cause) {
    // Reading past the end throws a RangeError, which would pass for a file that is too large.
    throw new Error('its zip directory is damaged or missing', { cause });
  }
}

function* readEntries(zip: Buffer, limit: number): Generator<ZipEntry> {
  let at = findDirectory(zip);
  for (let count = 0; count < limit; count += 1) {
    if (zip.readUInt32LE(at) !== ENTRY) return checkIsEnd(zip, at);
    const nameEnd = at + 46 + zip.readUInt16LE(at + 28);
    const extraEnd = nameEnd + zip.readUInt16LE(at + 30);
    const entry = {
      name: zip.toString('utf8', at + 46, nameEnd),
      rawName: zip.subarray(at + 46, nameEnd),
      extra: zip.subarray(nameEnd, extraEnd),
      mode: zip.readUInt16LE(at + 40),
      isEncrypted: (zip.readUInt16LE(at + 8) & 1) === 1,
      method: zip.readUInt16LE(at + 10),
      checksum: zip.readUInt32LE(at + 16),
      packedSize: zip.readUInt32LE(at + 20),
      size: zip.readUInt32LE(at + 24),
      offset: zip.readUInt32LE(at + 42),
    };
    applyZip64(entry);
    if (entry.offset + LOCAL_HEADER_BYTES > zip.length) throw new Error('An entry lies outside.');
    yield entry;
    at = extraEnd + zip.readUInt16LE(at + 32);
  }
}

/** A directory that breaks off would pass for one with fewer entries. */
function checkIsEnd(zip: Buffer, at: number): void {
  if (!RECORDS_AFTER_ENTRIES.includes(zip.readUInt32LE(at))) throw new Error('It breaks off.');
}

function findDirectory(zip: Buffer): number {
  const end = zip.lastIndexOf(END);
  if (end < 0) throw new Error('The end record is missing.');
  if (end < 20 || zip.readUInt32LE(end - 20) !== ZIP64_LOCATOR) return zip.readUInt32LE(end + 16);
  return Number(zip.readBigUInt64LE(Number(zip.readBigUInt64LE(end - 12)) + 48));
}

export function findExtraField(extra: Buffer, id: number): Buffer | undefined {
  for (let at = 0; at + 4 <= extra.length;) {
    const end = at + 4 + extra.readUInt16LE(at + 2);
    if (extra.readUInt16LE(at) === id) return extra.subarray(at + 4, end);
    at = end;
  }
  return undefined;
}

function applyZip64(entry: ZipEntry): void {
  const values = findExtraField(entry.extra, ZIP64_FIELD);
  let at = 0;
  for (const field of ['size', 'packedSize', 'offset'] as const) {
    if (!values || entry[field] !== IN_ZIP64_FIELD) continue;
    entry[field] = Number(values.readBigUInt64LE(at));
    at += 8;
  }
}
