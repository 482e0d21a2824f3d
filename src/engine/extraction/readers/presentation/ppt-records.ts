import type { CompoundFile } from '../office/compound-file.js';
import { encrypted } from '../office/errors.js';

/** The record types of [MS-PPT] and [MS-ODRAW] that are read. */
export const Type = {
  slideInfo: 1007,
  slideEntry: 1011,
  slideShow: 1017,
  drawing: 1036,
  objectReference: 3009,
  placeholder: 3011,
  outlineReference: 3998,
  textHeader: 3999,
  wideText: 4000,
  textStyles: 4001,
  masterStyle: 4003,
  narrowText: 4008,
  numbering: 4012,
  font: 4023,
  string: 4026,
  linkId: 4051,
  link: 4055,
  footers: 4057,
  footerFlags: 4058,
  linkRange: 4063,
  slideList: 4080,
  action: 4082,
  actionInfo: 4083,
  extension: 5003,
  comment: 12000,
  group: 0xf003,
  shape: 0xf004,
  properties: 0xf00b,
  textBox: 0xf00d,
  childAnchor: 0xf00f,
  anchor: 0xf010,
  moreProperties: 0xf122,
};

export interface PptRecord {
  type: number;
  instance: number;
  data: Buffer;
  children: PptRecord[];
}

const HEADER_BYTES = 8;
const CONTAINER = 0xf;
const MAX_DEPTH = 64;
const ENCRYPTED_TOKEN = 0xf3d1c4df;

/** The newest saved state of a PowerPoint 97 to 2003 file. Earlier ones may lie in it too. */
export class PptFile {
  readonly document: PptRecord;
  private readonly stream: Buffer;
  private readonly offsets = new Map<number, number>();

  constructor(file: CompoundFile) {
    const [user, stream] = [file.stream('Current User'), file.stream('PowerPoint Document')];
    if (!user || !stream) throw new Error('it has no presentation');
    if (user.readUInt32LE(12) === ENCRYPTED_TOKEN || file.stream('EncryptedSummary'))
      throw encrypted();
    this.stream = stream;
    const edits = new Set([user.readUInt32LE(16)]);
    let documentId: number | undefined;
    for (const offset of edits) {
      const { data } = readRecord(stream, offset);
      if (data.length >= 32 && data.readUInt32LE(28) !== 0) throw encrypted();
      documentId ??= data.readUInt32LE(16);
      this.addOffsets(readRecord(stream, data.readUInt32LE(12)).data);
      if (data.readUInt32LE(8) !== 0) edits.add(data.readUInt32LE(8));
    }
    this.document = this.read(documentId ?? 1);
  }

  read(id: number): PptRecord {
    const offset = this.offsets.get(id);
    if (offset === undefined) throw new Error('a record is missing');
    return readRecord(this.stream, offset);
  }

  private addOffsets(directory: Buffer): void {
    for (let at = 0; at + 4 <= directory.length;) {
      const entry = directory.readUInt32LE(at);
      at += 4;
      for (let index = 0; index < entry >>> 20; index++, at += 4) {
        const id = (entry & 0xfffff) + index;
        if (!this.offsets.has(id)) this.offsets.set(id, directory.readUInt32LE(at));
      }
    }
  }
}

function readRecord(bytes: Buffer, at: number, depth = 0): PptRecord {
  if (depth > MAX_DEPTH) throw new Error('its records nest too deeply');
  const [head, type] = [bytes.readUInt16LE(at), bytes.readUInt16LE(at + 2)];
  const data = bytes.subarray(at + HEADER_BYTES, at + HEADER_BYTES + bytes.readUInt32LE(at + 4));
  const children: PptRecord[] = [];
  const holdsRecords =
    (head & 0xf) === CONTAINER || type === Type.extension || type === Type.textBox;
  for (let next = 0; holdsRecords && next + HEADER_BYTES <= data.length;) {
    const child = readRecord(data, next, depth + 1);
    children.push(child);
    next += HEADER_BYTES + child.data.length;
  }
  return { type, instance: head >> 4, data, children };
}

export function findRecord(parent: PptRecord | undefined, type: number): PptRecord | undefined {
  return parent?.children.find((child) => child.type === type);
}

/** At any depth. What lies inside a match is not searched. */
export function findRecords(parent: PptRecord | undefined, type: number): PptRecord[] {
  return (parent?.children ?? []).flatMap((child) =>
    child.type === type ? child : findRecords(child, type),
  );
}

export function readString(parent: PptRecord | undefined, instance: number): string {
  const found = parent?.children.find(
    (child) => child.type === Type.string && child.instance === instance,
  );
  return found?.data.toString('utf16le') ?? '';
}
