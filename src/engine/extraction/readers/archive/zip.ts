import { ContentError } from '../../../../base/errors.js';
import { encrypted } from '../office/errors.js';
import { readZipDirectory, type ZipEntry } from '../office/zip-directory.js';
import { unpackEntry } from '../office/zip-package.js';
import { MAX_ENTRIES, tooManyMembers } from '../../members/limits.js';
import type { Entry } from '../../members/member.js';
import { nameDecoder } from './zip-names.js';

const STORED_OR_DEFLATED = [0, 8];
const FILE_TYPE_BITS = 0o170000;
const SYMBOLIC_LINK = 0o120000;

export function* zipEntries(zip: Buffer): Generator<Entry> {
  const entries = readZipDirectory(zip, MAX_ENTRIES + 1);
  if (entries.length > MAX_ENTRIES) throw tooManyMembers();
  const decodeName = nameDecoder(entries);
  for (const entry of entries) {
    const name = decodeName(entry);
    if (/[\\/]$/.test(name) || (entry.mode & FILE_TYPE_BITS) === SYMBOLIC_LINK) continue;
    yield { name, size: entry.size, read: () => read(zip, entry) };
  }
}

function read(zip: Buffer, entry: ZipEntry): Buffer {
  if (entry.isEncrypted) throw encrypted();
  if (!STORED_OR_DEFLATED.includes(entry.method)) {
    throw new ContentError(
      'unsupported',
      `The file is packed by zip method ${entry.method}. Pack it with Deflate.`,
    );
  }
  const bytes = unpackEntry(zip, entry);
  if (bytes?.length === entry.size) return bytes;
  throw new ContentError('corrupt', 'The file is damaged inside its archive. Pack it again.');
}
