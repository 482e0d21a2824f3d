import { isUtf8 } from 'node:buffer';
import { charsetOf, decodeText } from '../../sdk/text/decode.js';

const NUL = 0x00;
const LF = 0x0a;
const CR = 0x0d;
const DOS_END_OF_FILE = 0x1a;
const BOM = Buffer.from('\uFEFF');

/** UTF-8 with Unix line ends and no NUL or byte-order mark. Bytes that are already so are returned themselves. */
export function cleanText(bytes: Buffer, charset?: string): Buffer {
  const isReady = isUtf8(bytes) && charsetOf(bytes) === 'utf-8';
  let text = isReady ? bytes : Buffer.from(decodeText(bytes, charset));
  while (text[0] === BOM[0] && BOM.equals(text.subarray(0, BOM.length)))
    text = text.subarray(BOM.length);
  if (text.at(-1) === DOS_END_OF_FILE) text = text.subarray(0, -1);
  return withCleanLines(text);
}

export function withCleanLines(text: Buffer): Buffer {
  if (!text.includes(CR) && !text.includes(NUL)) return text;
  const clean = Buffer.allocUnsafe(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const byte = text[at] ?? NUL;
    if (byte === NUL || (byte === CR && text[at + 1] === LF)) continue;
    // Windows programs that write CRLF in text mode end their lines with CR CR LF.
    if (byte === CR && text[at + 1] === CR && text[at + 2] === LF) continue;
    clean[length++] = byte === CR ? LF : byte;
  }
  return clean.subarray(0, length);
}

export function isBlank(text: Buffer): boolean {
  return text.every((byte) => byte <= 0x20);
}

/** Data and code pasted from a chat are often saved with their Markdown fence. */
export function withoutFence(text: Buffer): Buffer {
  const opening = /^\s*```\w*\n/.exec(text.toString('latin1', 0, 32))?.[0];
  if (!opening) return text;
  const closing = text.indexOf('\n```', opening.length - 1);
  const isWrapped = closing > 0 && isBlank(text.subarray(closing + 4));
  return isWrapped ? text.subarray(opening.length, closing + 1) : text;
}
