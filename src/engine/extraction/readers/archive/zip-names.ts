import { isUtf8 } from 'node:buffer';
import { crc32 } from 'node:zlib';
import iconv from 'iconv-lite';
import { guessCharset } from '../../../../sdk/text/charset-guess.js';
import { findExtraField, type ZipEntry } from '../office/zip-directory.js';

const UNICODE_PATH_FIELD = 0x7075;
/** What Windows in western languages writes. Its letters are those of the standard's CP437. */
const WESTERN_DOS = 'cp850';
/** A symbol, a run of accents, or an accented capital inside a word. */
const MISREAD = /[^\p{ASCII}\p{Script=Latin}°§]|\P{ASCII}{4}|\p{Ll}(?!\p{ASCII})\p{Lu}/u;

/** Older tools write names in their system's charset and do not say which. */
export function nameDecoder(entries: ZipEntry[]): (entry: ZipEntry) => string {
  const legacy = entries.map(({ rawName }) => rawName).filter((name) => !isUtf8(name));
  const sample = Buffer.concat(legacy.flatMap((name) => [name, Buffer.from('\n')]));
  const isWestern = !MISREAD.test(iconv.decode(sample, WESTERN_DOS));
  const charset = isWestern ? WESTERN_DOS : guessCharset(sample);
  return (entry) =>
    unicodePath(entry) ??
    (isUtf8(entry.rawName) ? entry.name : iconv.decode(entry.rawName, charset));
}

/** Its checksum tells whether a later tool has renamed the entry and left the field. */
function unicodePath({ extra, rawName }: ZipEntry): string | undefined {
  const field = findExtraField(extra, UNICODE_PATH_FIELD);
  const isCurrent = field && field.length > 5 && field.readUInt32LE(1) === crc32(rawName);
  return isCurrent ? field.toString('utf8', 5) : undefined;
}
