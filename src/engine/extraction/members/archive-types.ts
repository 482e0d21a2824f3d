import { classify, extensionOf } from '../formats.js';
import { BINARY_EXTENSIONS } from '../media-types.js';

export const ZIP = 'application/zip';
export const TAR = 'application/x-tar';
export const GZIP = 'application/gzip';

export const ARCHIVES_OFF =
  'The file is an archive. To read the files in it, turn on "Open archives" (extraction.archives).';

const ARCHIVE_NAME = /\.(?:zip|tar|tgz|tar\.gz)$/i;
const TYPES = new Set([ZIP, TAR, GZIP, 'application/x-zip-compressed', 'application/x-gzip']);
const TAR_MAGIC_AT = 257;
const OPEN_DOCUMENT_NAME_AT = 30;

export const isArchiveType = (mediaType: string | null): boolean => TYPES.has(mediaType ?? '');

/** Programs and iWork files are zip files too, and servers may declare them so. */
export function claimsArchive(name: string, declaredMediaType: string | undefined): boolean {
  if (ARCHIVE_NAME.test(name)) return true;
  const { mediaType } = classify(name, declaredMediaType);
  return isArchiveType(mediaType) && !BINARY_EXTENSIONS.has(extensionOf(name));
}

/** The media type of an archive that is no document's package. `head` is its start in Latin-1. */
export function sniffArchive(
  bytes: Buffer,
  head: string,
  name: string,
  declaredMediaType: string | undefined,
): string | undefined {
  if (/^ustar(?:\0| {2}\0)/.test(head.slice(TAR_MAGIC_AT))) return TAR;
  const isClaimed = claimsArchive(name, declaredMediaType);
  const isUnnamed = !extensionOf(name) && classify(name, declaredMediaType).kind === 'unknown';
  if (!isClaimed && !isUnnamed) return undefined;
  if (head.startsWith('\x1f\x8b')) return GZIP;
  // The oldest kind of tar has no magic.
  if (!head.startsWith('PK')) return /\.tar$/i.test(name) && head.includes('\0') ? TAR : undefined;
  const isPackage =
    head.startsWith('mimetype', OPEN_DOCUMENT_NAME_AT) || bytes.includes('[Content_Types].xml');
  return ARCHIVE_NAME.test(name) || !isPackage ? ZIP : undefined;
}
