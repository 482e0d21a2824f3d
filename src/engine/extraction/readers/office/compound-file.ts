interface Entry {
  name: string;
  isStream: boolean;
  siblings: number[];
  child: number;
  start: number;
  size: number;
}

const HEADER_BYTES = 512;
const ENTRY_BYTES = 128;
const MINI_SECTOR_BYTES = 64;
const MINI_STREAM_LIMIT = 4096;
/** Higher numbers end a chain or mark a free sector. */
const MAX_SECTOR = 0xfffffffa;

/** The container of Office 97 files ([MS-CFB]). Only the streams that are asked for are copied. */
export class CompoundFile {
  private readonly sectorBytes: number;
  private readonly allocation: Buffer;
  private readonly entries: Entry[] = [];
  private miniStore: Buffer | undefined;

  constructor(private readonly file: Buffer) {
    if (file.length < HEADER_BYTES) throw damaged();
    this.sectorBytes = file.readUInt16LE(30) === 12 ? 4096 : 512;
    this.allocation = this.readAllocation();
    const directory = this.readSectors(file.readUInt32LE(48));
    for (let at = 0; at + ENTRY_BYTES <= directory.length; at += ENTRY_BYTES) {
      this.entries.push(toEntry(directory.subarray(at, at + ENTRY_BYTES)));
    }
  }

  /** A stream, after the folders that it lies in. Embedded objects use the same names as their file. */
  stream(...path: string[]): Buffer | undefined {
    const [root] = this.entries;
    let entry = root;
    for (const name of path) entry &&= this.findChild(entry, name.toLowerCase());
    if (!root || !entry?.isStream) return undefined;
    const { start, size } = entry;
    const bytes = size < MINI_STREAM_LIMIT ? this.readMini(root, start) : this.readSectors(start);
    if (bytes.length < size) throw damaged();
    return bytes.subarray(0, size);
  }

  private findChild(parent: Entry, name: string): Entry | undefined {
    const ids = new Set([parent.child]);
    for (const id of ids) {
      const entry = this.entries[id];
      if (entry?.name === name) return entry;
      for (const sibling of entry?.siblings ?? []) ids.add(sibling);
    }
    return undefined;
  }

  private readAllocation(): Buffer {
    const lists = [this.file.subarray(76, HEADER_BYTES)];
    const most = this.file.length / this.sectorBytes;
    for (let next = this.file.readUInt32LE(68); next <= MAX_SECTOR;) {
      const list = this.sector(next);
      if (list.length < this.sectorBytes || lists.length > most) throw damaged();
      lists.push(list.subarray(0, -4));
      next = list.readUInt32LE(list.length - 4);
    }
    const ids = Buffer.concat(lists);
    const length = Math.min(this.file.readUInt32LE(44), ids.length / 4, most);
    return Buffer.concat(Array.from({ length }, (_, at) => this.sector(ids.readUInt32LE(at * 4))));
  }

  private sector(id: number): Buffer {
    return this.file.subarray((id + 1) * this.sectorBytes, (id + 2) * this.sectorBytes);
  }

  private readSectors(start: number): Buffer {
    return Buffer.concat(followChain(this.allocation, start).map((id) => this.sector(id)));
  }

  private readMini(root: Entry, start: number): Buffer {
    const store = (this.miniStore ??= this.readSectors(root.start));
    const ids = followChain(this.readSectors(this.file.readUInt32LE(60)), start);
    return Buffer.concat(
      ids.map((id) => store.subarray(id * MINI_SECTOR_BYTES, (id + 1) * MINI_SECTOR_BYTES)),
    );
  }
}

function followChain(allocation: Buffer, start: number): number[] {
  const ids = new Set<number>();
  for (let id = start; id <= MAX_SECTOR; id = allocation.readUInt32LE(id * 4)) {
    if (ids.has(id) || id * 4 + 4 > allocation.length) throw damaged();
    ids.add(id);
  }
  return [...ids];
}

function toEntry(bytes: Buffer): Entry {
  const [name = ''] = bytes.toString('utf16le', 0, 64).split('\0', 1);
  return {
    name: name.toLowerCase(),
    isStream: bytes[66] === 2,
    siblings: [bytes.readUInt32LE(68), bytes.readUInt32LE(72)],
    child: bytes.readUInt32LE(76),
    start: bytes.readUInt32LE(116),
    size: bytes.readUInt32LE(120),
  };
}

function damaged(): Error {
  return new Error('its container is damaged or cut short');
}
