import { ContentError } from '../../base/errors.js';
import { wideCharset } from '../../sdk/text/charset-guess.js';
import { decodeText } from '../../sdk/text/decode.js';
import { classify, formatOf } from './formats.js';
import type { Format } from './media-types.js';
import { claimsArchive, sniffArchive } from './members/archive-types.js';

export interface Sniffed {
  format: Format | 'image';
  mediaType: string;
}

const HEAD_BYTES = 4096;
const COMPOUND_FILE = '\xd0\xcf\x11\xe0';
const CONTAINERS = ['PK\x03\x04', COMPOUND_FILE];
const OUTLOOK_STREAM = Buffer.from('__properties_version1.0', 'utf16le');
const RTF = /^(?:\xef\xbb\xbf)?\s*\{\\rtf/;
const PDF = /^(?:\xef\xbb\xbf)?\s*%PDF-\d/;
const IMAGE =
  /^(?:\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF[^]{4}WEBP|[^]{4}ftyp(?:heic|avif))/;
const PROLOG = String.raw`^\s*(?:<\?xml[^>]*>\s*)?(?:<!--(?:(?!-->)[^])*-->\s*)*`;
const HTML = new RegExp(String.raw`${PROLOG}<(?:!doctype\s+html|html[\s>]|head>|body[\s>])`, 'i');
const SVG = new RegExp(String.raw`${PROLOG}<(?:!doctype\s+)?svg[\s>]`, 'i');
const MAIL_START = /^(?:From \S|[\w-]+ *:)/;
const MAIL_HEADER = /^(?:from|message-id|mime-version|received|return-path|content-type):/gim;
// Programs export plain text under these old types, and Office opens it.
const TEXT_IN_DISGUISE = new Map([
  ['application/msword', 'text/plain'],
  ['application/rtf', 'text/plain'],
  ['application/vnd.ms-outlook', 'text/plain'],
  ['application/vnd.ms-excel', 'text/csv'],
]);

/** What the bytes are. The name and declared type decide only among the kinds of text. */
export function sniff(bytes: Buffer, name: string, declaredMediaType?: string): Sniffed {
  const { mediaType: claimed, kind } = classify(name, declaredMediaType);
  const claimedFormat = formatOf(claimed);
  const head = bytes.toString('latin1', 0, HEAD_BYTES);
  const archive = sniffArchive(bytes, head, name, declaredMediaType);
  if (archive) return { format: 'archive', mediaType: archive };
  if (head.startsWith(COMPOUND_FILE) && claimedFormat !== 'office') {
    const isMessage = claimedFormat === 'outlook' || bytes.includes(OUTLOOK_STREAM);
    if (isMessage) return sniffed('application/vnd.ms-outlook');
  }
  if (CONTAINERS.some((magic) => head.startsWith(magic)) || RTF.test(head)) {
    return { format: 'office', mediaType: claimed };
  }
  // Readers accept junk before a PDF's header.
  if (PDF.test(head) || (claimedFormat === 'pdf' && head.includes('%PDF-')))
    return sniffed('application/pdf');
  if (IMAGE.test(head)) throw imageError();

  if (kind === 'unsupported' && claimsArchive(name, claimed)) throw notAsClaimed(claimed);

  const claimsBinary = ['pdf', 'office', 'outlook'].includes(claimedFormat ?? '');
  const text = textOf(bytes.subarray(0, HEAD_BYTES), head);
  if (text === undefined) {
    if (claimsBinary) throw notAsClaimed(claimed);
    throw new ContentError(
      'unsupported',
      'The file is in a binary format that Headwater cannot read. Convert it to PDF or text.',
    );
  }
  if (claimedFormat === 'mail' && !MAIL_START.test(text.trimStart())) return sniffed('text/plain');
  if (claimedFormat && !claimsBinary && claimed !== 'text/plain') {
    return sniffed(claimedFormat === 'xml' && HTML.test(text) ? 'text/html' : claimed);
  }
  const evident = evidentType(text, kind !== 'document');
  if (evident || !claimsBinary) return sniffed(evident ?? 'text/plain');
  const disguised = /^\s*<table/i.test(text) ? 'text/html' : TEXT_IN_DISGUISE.get(claimed);
  if (!disguised) throw notAsClaimed(claimed);
  return sniffed(disguised);
}

function sniffed(mediaType: string): Sniffed {
  return { format: formatOf(mediaType) ?? 'text', mediaType };
}

function evidentType(text: string, isUnnamed: boolean): string | undefined {
  if (HTML.test(text)) return 'text/html';
  if (SVG.test(text)) throw imageError();
  if (/^\s*<\?xml\s/.test(text)) return 'application/xml';
  if (isMail(text)) return 'message/rfc822';
  if (isUnnamed && /^\s*(?:\[\s*)?\{\s*"/.test(text)) return 'application/json';
  return undefined;
}

function isMail(text: string): boolean {
  if (!MAIL_START.test(text)) return false;
  const [headers = ''] = text.split(/\r?\n\r?\n/, 1);
  return (headers.match(MAIL_HEADER)?.length ?? 0) >= 2;
}

/* eslint-disable no-control-regex -- control characters are what tells binary from text */
const CONTROL = /[\0-\x06\x0e-\x19\x1c-\x1f]/g;
const WIDE_NOISE = /[\0-\x06\x0e-\x19\x1c-\x1f\ud800-\udfff\ue000-\uf8ff\ufffd-\uffff]/gu;
/* eslint-enable no-control-regex */

/** The start of the file, legible enough to tell markup, or nothing if it is binary. */
function textOf(bytes: Buffer, latin1: string): string | undefined {
  const isWide = wideCharset(bytes) !== undefined;
  const text = isWide ? decodeText(bytes) : latin1.replace(/^\xef\xbb\xbf/, '');
  const noise = text.match(isWide ? WIDE_NOISE : CONTROL)?.length ?? 0;
  // A stray NUL or two does not make a text binary, nor does padding at its end.
  if (noise <= Math.max(2, text.length / 50)) return text;
  const padding = text.indexOf('\0');
  const isPadded =
    padding > 16 && noise === text.length - padding && !/[^\0]/.test(text.slice(padding));
  return isPadded ? text : undefined;
}

function imageError(): ContentError {
  return new ContentError(
    'unsupported',
    'The file is an image. To have it read, give it an image\'s extension and turn on "Images" (filter.images).',
  );
}

export function notAsClaimed(mediaType: string): ContentError {
  return new ContentError(
    'corrupt',
    `The file is named or declared as ${mediaType}, but it is damaged or something else. Save it again, or correct its extension.`,
  );
}
