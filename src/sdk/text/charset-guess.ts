import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import iconv from 'iconv-lite';
import type * as Chardet from 'jschardet';

const SAMPLE_BYTES = 32_768;
const WESTERN = 'windows-1252';
const KOREAN = /949|euc-kr/;
/** Enough to decide among guesses that rest on a word or two. */
const NUDGE = 0.02;
const MISSPELLING = new RegExp(
  [
    String.raw`[\ufffd\x80-\x9f]`,
    String.raw`[a-zA-Z][\u0370-\u0e7f]|[\u0370-\u0e7f][a-zA-Z]`, // two alphabets in a word
    String.raw`[a-zA-Z][\u3400-\ud7a3]+[a-z]`, // an ideograph inside a word
    String.raw`[\xa1-\u017f]{5}`, // a run of accents and symbols
    String.raw`(?<!\p{L})[\xa0-\u02ffΩπ\u2013-\u22ff◊ﬁﬂ]{4}(?!\p{L})`, // a word of nothing else
    String.raw`[\xa1-\u017f][\u2500-\u259f]|[\u2500-\u259f][\xa1-\u017f]`, // an accent on a frame
    String.raw`\p{Ll}(?!\p{ASCII})\p{Lu}`, // a capital inside a word
    String.raw`\p{L}[¡-¬¯-³¶¸¹¼-¿‡ˆ‰˜\u2500-\u25ff]\p{L}`, // a symbol inside a word
  ].join('|'),
  'gu',
);
/** The charsets in real use. The detector's own filter is no help: it lifts windows-1252 to the top. */
const IN_USE =
  /^(?:windows-125[0-7]|iso-?8859-(?:[257]|15)|koi8-[ru]|(?:cp|ibm)(?:85[02]|866|874|932|949)|macroman|shift_jis|euc-(?:jp|kr)|gb18030|big5)/;

/** UTF-16 or UTF-32, told by a byte-order mark or by where the zero bytes fall. */
export function wideCharset(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe)
    return bytes[2] === 0 && bytes[3] === 0 ? 'utf-32le' : 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 4096);
  if (head.length < 4 || !head.includes(0)) return undefined;
  if (head.readUInt32BE() === 0xfeff) return 'utf-32be';

  const evenZeros = head.filter((byte, at) => byte === 0 && at % 2 === 0).length;
  const oddZeros = head.filter((byte, at) => byte === 0 && at % 2 === 1).length;
  const isOneSided = Math.min(evenZeros, oddZeros) <= Math.max(evenZeros, oddZeros) / 4;
  // Half of each character is zero in Latin text, and below 8 in Greek, Cyrillic, Hebrew and Arabic.
  const isAlphabetic = head.filter((byte) => byte < 8).length >= head.length * 0.4;
  if (isOneSided && isAlphabetic) return oddZeros > evenZeros ? 'utf-16le' : 'utf-16be';
  return ['utf-16le', 'utf-16be'].find((charset) => isEastAsian(head, charset));
}

/** Any pair of ASCII letters also reads as an ideograph, so punctuation or kana has to confirm it. */
function isEastAsian(head: Buffer, charset: string): boolean {
  const text = iconv.decode(head, charset);
  const usual =
    text.match(/[\s -~\u2010-\u2026\u3000-\u30ff\u4e00-\u9fff\uac00-\ud7a3\uff00-\uffef]/g)
      ?.length ?? 0;
  return !isUtf8(head) && usual >= text.length * 0.97 && /[。、，\u3041-\u3096]|\. /.test(text);
}

/** The likeliest charset of bytes that are not valid UTF-8. */
export function guessCharset(bytes: Buffer): string {
  const start = Math.max(0, bytes.findIndex((byte) => byte >= 0x80) - 1024);
  const sample = wholeLines(bytes.subarray(start, start + SAMPLE_BYTES));
  if (isDamagedUtf8(sample)) return 'utf-8';
  // The detector's model is large and most text never needs it.
  const { detectAll } = createRequire(import.meta.url)('jschardet') as typeof Chardet;
  let best = { charset: WESTERN, score: -Infinity };
  for (const { encoding, confidence } of detectAll(sample, { minimumThreshold: 0 })) {
    const charset = encoding?.toLowerCase() ?? '';
    if (!IN_USE.test(charset) || !iconv.encodingExists(charset)) continue;
    // The detector weighs pairs of bytes, and a name or a price has too few to go by.
    const score = confidence + likelihood(charset, iconv.decode(sample, charset));
    if (score > best.score) best = { charset, score };
  }
  return best.charset;
}

function likelihood(charset: string, text: string): number {
  // Korean is seldom written with ideographs, but Chinese bytes read as Korean are full of them.
  const isUnusual = KOREAN.test(charset) && /[\u4e00-\u9fff]/.test(text);
  return (charset === WESTERN ? NUDGE : 0) - (isUnusual ? 2 * NUDGE : 0) - oddness(text);
}

/** Misspellings that a wrong charset makes, as a share of the characters beyond ASCII. */
function oddness(text: string): number {
  return (
    (text.match(MISSPELLING)?.length ?? 0) / Math.max(1, text.match(/\P{ASCII}/gu)?.length ?? 0)
  );
}

/** The detector rules out a multi-byte charset for one character cut in half. */
function wholeLines(sample: Buffer): Buffer {
  const lastBreak = sample.lastIndexOf(0x0a);
  return sample.length === SAMPLE_BYTES && lastBreak > 2048
    ? sample.subarray(0, lastBreak)
    : sample;
}

function isDamagedUtf8(sample: Buffer): boolean {
  let sound = 0;
  let broken = 0;
  for (const character of sample.toString('utf8')) {
    if (character === '\uFFFD') broken++;
    else if (character > '\x7f') sound++;
  }
  return sound >= 2 * broken;
}
