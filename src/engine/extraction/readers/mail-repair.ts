import { isUtf8 } from 'node:buffer';
import { wideCharset } from '../../../sdk/text/charset-guess.js';
import { decodeText } from '../../../sdk/text/decode.js';

const LEGACY_DECLARATION = /charset\s*=\s*(?!["']?(?:utf-?8|us-ascii))["']?\w/i;
const PADDED_SEPARATOR = /\n[ \t]+(?=\r?\n(?![\w-]+:|[ \t]))/;

/** Undoes what editors and old mailers do to a message, and the parser does not expect. */
export function repairMessage(bytes: Buffer): Buffer {
  // Latin-1 keeps one character per byte, whatever the charsets of the parts.
  let message = inReadableCharset(bytes).toString('latin1');
  message = message.replace(/^(?:\xef\xbb\xbf)?[ \t\r\n]*/, '');
  if (!message.includes('\n')) message = message.replaceAll('\r', '\n');
  // With spaces on the line that ends the headers, the body would be read as one more header.
  const padded = message.search(PADDED_SEPARATOR);
  if (padded >= 0 && !/\n\r?\n/.test(message.slice(0, padded + 1)))
    message = message.replace(PADDED_SEPARATOR, '\n');
  return Buffer.from(message, 'latin1');
}

/** The parser takes for UTF-8 whatever declares no charset. */
function inReadableCharset(bytes: Buffer): Buffer {
  const isReadable =
    !wideCharset(bytes) && (isUtf8(bytes) || LEGACY_DECLARATION.test(bytes.toString('latin1')));
  return isReadable ? bytes : Buffer.from(decodeText(bytes));
}
