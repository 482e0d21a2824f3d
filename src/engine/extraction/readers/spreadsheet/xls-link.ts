const FLAGS_AT = 28;
const HAS_TARGET = 0x01;
const HAS_LOCATION = 0x08;
const HAS_NAME = 0x10;
const HAS_FRAME = 0x80;
const TARGET_IS_TEXT = 0x100;
const URL_CLASS = 0x79eac9e0;
const FILE_CLASS = 0x303;

/** The target of a link record ([MS-OSHARED] 2.3.7.1), unless it is a place in the workbook. */
export function readLinkTarget(data: Buffer): string | undefined {
  const flags = data.readUInt32LE(FLAGS_AT);
  let at = FLAGS_AT + 4;
  const readText = (unitBytes: number, encoding: BufferEncoding = 'utf16le') => {
    const start = at + 4;
    at = start + data.readUInt32LE(at) * unitBytes;
    return data.toString(encoding, start, at).split('\0', 1).join('');
  };
  if (!(flags & HAS_TARGET)) return undefined;
  if (flags & HAS_NAME) readText(2);
  if (flags & HAS_FRAME) readText(2);
  if (flags & TARGET_IS_TEXT) return readText(2);

  const kind = data.readUInt32LE(at);
  at += 16;
  if (kind === URL_CLASS) return readText(1) + (flags & HAS_LOCATION ? `#${readText(2)}` : '');
  if (kind !== FILE_CLASS) return undefined;
  const parents = '../'.repeat(data.readUInt16LE(at));
  at += 2;
  const shortPath = readText(1, 'latin1');
  at += 24;
  if (data.readUInt32LE(at) === 0) return parents + shortPath;
  return parents + data.toString('utf16le', at + 10, at + 10 + data.readUInt32LE(at + 4));
}
