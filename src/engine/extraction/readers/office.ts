import { formatFromBytes, toMarkdownBytes } from '@firecrawl/anydoc';
import { ContentError, messageOf } from '../../../base/errors.js';
import { formatOf } from '../formats.js';
import { TYPE_BY_EXTENSION } from '../media-types.js';
import { notAsClaimed } from '../sniff.js';
import { encrypted, tooLarge } from './office/errors.js';
import type { FileContent, Reading } from './reader.js';

// Office wraps an encrypted document in a compound file with a stream of this name.
const ENCRYPTED_STREAM = Buffer.from('EncryptedPackage', 'utf16le');

/** The formats that are read here. The library reads the others. */
const READERS: Record<string, () => Promise<{ read(bytes: Buffer): Reading | Promise<Reading> }>> =
  {
    doc: () => import('./word/doc/doc.js'),
    docx: () => import('./word/docx/docx.js'),
    odt: () => import('./word/odt/odt.js'),
    rtf: () => import('./word/rtf/rtf.js'),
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
      'The file is an archive or container of no supported format. Unpack it.',
    );
  }
  if (format === 'epub') return (await import('./epub.js')).read(file);
  // The library has one name for both generations of Excel.
  const mediaType = TYPE_BY_EXTENSION.get(format === 'xlsx' && isCompound ? 'xls' : format);
  const reader = await READERS[format]?.();
  if (reader) return { ...(await reader.read(bytes)), mediaType };
  try {
    return { markdown: await toMarkdownBytes(bytes), mediaType };
  } catch (error) {
    throw explain(error, bytes);
  }
}

function explain(error: unknown, bytes: Buffer): unknown {
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  if (code === 'encrypted' || bytes.includes(ENCRYPTED_STREAM)) return encrypted();
  if (code === 'resourceLimit') return tooLarge(messageOf(error));
  if (code === 'unsupported') {
    return new ContentError(
      'unsupported',
      `${messageOf(error)}. Save the file in a current format.`,
    );
  }
  return error;
}

function hasEncryptedFlag(zip: Buffer): boolean {
  return ((zip[6] ?? 0) & 1) === 1;
}
