import { formatFromBytes } from '@firecrawl/anydoc';
import { ContentError } from '../../../base/errors.js';
import { formatOf } from '../formats.js';
import { TYPE_BY_EXTENSION } from '../media-types.js';
import { notAsClaimed } from '../sniff.js';
import { encrypted } from './office/errors.js';
import { ENCRYPTED_STREAM, readWithLibrary } from './office/library.js';
import type { FileContent, Reading } from './reader.js';

/** The formats that are read here. The library reads the others. */
const READERS: Record<string, () => Promise<{ read(bytes: Buffer): Reading | Promise<Reading> }>> =
  {
    doc: () => import('./word/doc/doc.js'),
    docx: () => import('./word/docx/docx.js'),
    odp: () => import('./presentation/odp.js'),
    ods: () => import('./spreadsheet/ods.js'),
    odt: () => import('./word/odt/odt.js'),
    ppt: () => import('./presentation/ppt.js'),
    pptx: () => import('./presentation/pptx.js'),
    rtf: () => import('./word/rtf/rtf.js'),
    xlsx: () => import('./spreadsheet/excel.js'),
  };

export async function read(file: FileContent): Promise<Reading> {
  const isCompound = file.bytes[0] === 0xd0;
  const isZip = file.bytes[0] === 0x50;
  const bytes = isCompound || isZip ? file.bytes : file.bytes.subarray(file.bytes.indexOf('{'));
  const format: string | null = formatFromBytes(bytes);
  if (!format) {
    if (isCompound && bytes.includes(ENCRYPTED_STREAM)) throw encrypted();
    if (isZip && hasEncryptedFlag(bytes)) throw encrypted();
    if (formatOf(file.mediaType) === 'office') throw notAsClaimed(file.mediaType);
    throw new ContentError(
      'unsupported',
      'The file is an archive or container in a format that Headwater cannot read. Unpack it.',
    );
  }
  if (format === 'epub') return (await import('./epub.js')).read(file);
  // The library has one name for both generations of Excel.
  const mediaType = TYPE_BY_EXTENSION.get(format === 'xlsx' && isCompound ? 'xls' : format);
  const reader = await READERS[format]?.();
  if (reader) return { ...(await reader.read(bytes)), mediaType };
  return { markdown: await readWithLibrary(bytes), mediaType };
}

function hasEncryptedFlag(zip: Buffer): boolean {
  return ((zip[6] ?? 0) & 1) === 1;
}
