import { posix } from 'node:path';
import { crc32, inflateRawSync } from 'node:zlib';
import { ContentError } from '../../../../base/errors.js';
import { decodeText } from '../../../../sdk/text/decode.js';
import {
  childElements,
  parseXml,
  type TakeElement,
  type XmlElement,
} from '../../../../sdk/text/xml-tree.js';
import { encrypted, tooLarge } from './errors.js';
import { readZipDirectory, type ZipEntry } from './zip-directory.js';

export interface Relationship {
  /** The last word of its URI, such as `styles`, which strict and transitional files share. */
  type: string;
  /** A part's path, or the address of something outside the package. */
  target: string;
  isExternal: boolean;
}

const MAX_PART_MB = 128;
const MAX_TOTAL_MB = 512;
const MAX_DEPTH = 256;
const STORED = 0;

/** The zip file of an Office or OpenDocument file. Only the parts that are asked for are unpacked. */
export class ZipPackage {
  private readonly entries = new Map<string, ZipEntry>();

  /** A package inside another shares its `usage`, and so its limit. */
  constructor(
    private readonly zip: Buffer,
    readonly usage = { bytes: 0 },
  ) {
    for (const entry of readZipDirectory(zip)) this.entries.set(toKey(entry.name), entry);
  }

  has(path: string): boolean {
    return this.entries.has(toKey(path));
  }

  bytes(path: string): Buffer | undefined {
    const entry = this.entries.get(toKey(path));
    if (!entry) return undefined;
    if (entry.isEncrypted) throw encrypted();
    if (entry.size > MAX_PART_MB * 2 ** 20) throw tooLarge(`a part of over ${MAX_PART_MB} MB`);
    this.usage.bytes += entry.size;
    if (this.usage.bytes > MAX_TOTAL_MB * 2 ** 20) throw tooLarge(`over ${MAX_TOTAL_MB} MB in all`);

    const bytes = unpackEntry(this.zip, entry);
    if (!bytes) throw new Error(`its part ${path} is damaged`);
    return bytes;
  }

  text(path: string): string | undefined {
    const bytes = this.bytes(path);
    return bytes && decodeText(bytes);
  }

  /** The root element of a part, or undefined where the package lacks the part. */
  xml(path: string | undefined, take?: TakeElement): XmlElement | undefined {
    const text = path === undefined ? undefined : this.text(path);
    if (text === undefined) return undefined;
    const document = parseXml(text, { maxDepth: MAX_DEPTH, take });
    if (!document) {
      throw new ContentError('too_large', `The file nests more than ${MAX_DEPTH} levels deep.`);
    }
    const [root] = childElements(document);
    if (root && !root.isClosed) throw new Error(`its part ${path} is cut short`);
    return root;
  }

  /** What a part refers to, by id. The empty path stands for the package itself. */
  relationships(path: string): Map<string, Relationship> {
    const folder = posix.dirname(path);
    const list = this.xml(posix.join(folder, '_rels', `${posix.basename(path)}.rels`));
    const found = new Map<string, Relationship>();
    for (const { attributes } of childElements(list)) {
      const { Id = '', Type = '', Target = '', TargetMode } = attributes;
      const isExternal = TargetMode === 'External';
      const target = isExternal ? Target : posix.resolve('/', folder, Target).slice(1);
      found.set(Id, { type: posix.basename(Type), target, isExternal });
    }
    return found;
  }

  /** The path of the first part of that type that `path` refers to. */
  findRelated(path: string, type: string): string | undefined {
    return [...this.relationships(path).values()].find((found) => found.type === type)?.target;
  }
}

/** Names ignore case, and writers differ in their slashes and in what they escape. */
function toKey(path: string): string {
  return path
    .replaceAll('\\', '/')
    .replaceAll('%20', ' ')
    .replace(/^\.?\//, '')
    .toLowerCase();
}

/** Undefined where the entry is damaged. */
export function unpackEntry(zip: Buffer, entry: ZipEntry): Buffer | undefined {
  const { offset } = entry;
  const start = offset + 30 + zip.readUInt16LE(offset + 26) + zip.readUInt16LE(offset + 28);
  const packed = zip.subarray(start, start + entry.packedSize);
  const bytes = entry.method === STORED ? packed : inflate(packed, entry.size);
  return bytes && crc32(bytes) === entry.checksum ? bytes : undefined;
}

/** Undefined for damaged data, and for data that is longer than the directory says. */
function inflate(packed: Buffer, size: number): Buffer | undefined {
  try {
    return inflateRawSync(packed, { maxOutputLength: Math.max(size, 1) });
  } catch {
    return undefined;
  }
}
