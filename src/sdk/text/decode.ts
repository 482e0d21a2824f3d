import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { guessCharset, wideCharset } from './charset-guess.js';

const HEAD_BYTES = 4096;
const OWN_DECLARATION =
  /^\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.:-]+)|<meta\s[^>]{0,200}charset\s*=\s*["']?([\w.:-]+)/i;
const JIS_ESCAPE = '\x1b$B';

/**
 * Text from bytes, without a byte-order mark. Declarations are often wrong, so what the bytes prove
 * comes first: a mark, then valid UTF-8, then the declared charset, that of an XML or HTML head, and a guess.
 */
export function decodeText(bytes: Uint8Array, declaredCharset?: string): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const charset = charsetOf(buffer, declaredCharset);
  return decodeAs(buffer, charset).replace(/^\uFEFF+/, '');
}

/** The `charset` parameter of a Content-Type. */
export function charsetParameter(contentType: string | undefined): string | undefined {
  return contentType?.match(/;\s*charset\s*=\s*["']?([\w.:-]+)/i)?.[1];
}

export function charsetOf(bytes: Buffer, declaredCharset?: string): string {
  const wide = wideCharset(bytes);
  if (wide) return wide;
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  if (bytes.includes(JIS_ESCAPE) && isAscii(bytes)) return 'iso-2022-jp';
  if (isUtf8(bytes)) return 'utf-8';
  // Without a mark or zero bytes, only a declaration can tell UTF-16.
  if (declaredCharset && /^utf-?16[lb]e$/i.test(declaredCharset)) return declaredCharset;
  return (
    legacyCharset(declaredCharset) ?? legacyCharset(ownDeclaration(bytes)) ?? guessCharset(bytes)
  );
}

function ownDeclaration(bytes: Buffer): string | undefined {
  const match = OWN_DECLARATION.exec(bytes.toString('latin1', 0, HEAD_BYTES));
  return match?.[1] ?? match?.[2];
}

/** Resolves a label as browsers do (ISO-8859-1 means windows-1252), unless the bytes have disproved it. */
function legacyCharset(label: string | undefined): string | undefined {
  if (!label || /utf|ucs|unicode|ascii|base64|hex/i.test(label)) return undefined;
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return iconv.encodingExists(label) ? label : undefined;
  }
}

function decodeAs(bytes: Buffer, charset: string): string {
  if (charset === 'utf-8') return isUtf8(bytes) ? bytes.toString() : decodeMixed(bytes);
  // Node 20's own decoder reads windows-1252 as Latin-1, so it gets only what iconv lacks.
  return iconv.encodingExists(charset)
    ? iconv.decode(bytes, charset)
    : new TextDecoder(charset).decode(bytes);
}

/** UTF-8 into which an old editor has put some bytes of windows-1252. */
function decodeMixed(bytes: Buffer): string {
  const parts: string[] = [];
  let start = 0;
  for (let at = 0; at < bytes.length;) {
    const length = sequenceLength(bytes[at] ?? 0);
    if (length === 1 || isUtf8(bytes.subarray(at, at + length))) {
      at += length;
      continue;
    }
    parts.push(
      bytes.toString('utf8', start, at),
      iconv.decode(bytes.subarray(at, at + 1), 'windows-1252'),
    );
    start = ++at;
  }
  return parts.join('') + bytes.toString('utf8', start);
}

function sequenceLength(firstByte: number): number {
  if (firstByte < 0x80) return 1;
  if (firstByte < 0xe0) return 2;
  return firstByte < 0xf0 ? 3 : 4;
}
