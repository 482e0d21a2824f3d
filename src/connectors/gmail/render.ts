import { isUtf8 } from 'node:buffer';
import { decodeText } from '../../sdk/text/decode.js';
import { htmlToMarkdown } from '../../sdk/text/html-to-markdown.js';
import { fileNameOf } from '../../sdk/families/mail/attachments.js';
import { NO_SUBJECT, type MailHeaders } from '../../sdk/families/mail/headers.js';
import { inline, renderTime } from '../../sdk/records/discussion.js';
import type { Message } from './schemas.js';
import { attachmentsIn, textsIn, type GmailPart } from './parts.js';
import { offload } from '../../sdk/text/offload.js';

export type Mail = Message & { headers: MailHeaders };

const lettersAndDigits = (text: string) => text.replace(/[^\p{L}\p{N}]/gu, '');

/** Gmail recodes text to UTF-8, and leaves the old charset in the header. */
function toMarkdown({ body, charset, type }: GmailPart): string {
  const bytes = Buffer.from(body.data ?? '', 'base64url');
  const text = isUtf8(bytes) ? bytes.toString() : decodeText(bytes, charset);
  return (type === 'text/html' ? htmlToMarkdown(text) : text.replace(/\r\n?/g, '\n')).trim();
}

/** A time or a year, then an address, then a few words such as "wrote" in any language. */
const DATED_ATTRIBUTION = /(\d:\d\d|\b(19|20)\d\d\b)[^@]{0,150}<\s?[^\s<>@]+@[^\s<>]+>[^@]{0,30}:$/;
const BARE_ATTRIBUTION = /\S@\S+ wrote:$/;
const MAX_ATTRIBUTION_CHARS = 400;

/** Gmail wraps a long "On … wrote:" line. A sender's own sentence before a quotation is none. */
function countAttributionLines(lines: string[]): number {
  const ending = (count: number) => lines.slice(-count).join(' ').trim();
  const isShort = (count: number) => ending(count).length <= MAX_ATTRIBUTION_CHARS;
  const counts = [1, 2, 3].filter((count) => isShort(count) && lines.slice(-count).every(Boolean));
  const dated = counts.find((count) => DATED_ATTRIBUTION.test(ending(count)));
  return dated ?? (isShort(1) && BARE_ATTRIBUTION.test(ending(1)) ? 1 : 0);
}

/** Drops a closing quotation, with its "… wrote:" line, where an earlier message says all of it. */
function withoutRepeat(body: string, earlier: string[]): string {
  const lines = body.split('\n');
  const ownLines = lines.findLastIndex((line) => line.trim() && !line.startsWith('>')) + 1;
  const quoted = lettersAndDigits(lines.slice(ownLines).join(''));
  if (!quoted || !earlier.some((letters) => letters.includes(quoted))) return body;
  const own = lines.slice(0, ownLines);
  return own
    .slice(0, own.length - countAttributionLines(own))
    .join('\n')
    .trimEnd();
}

function renderHeaders({ headers, internalDate, payload }: Mail): string {
  const fields = {
    To: headers.to ?? [],
    Cc: headers.cc ?? [],
    Attachments: attachmentsIn(payload).map(fileNameOf),
  };
  const lines = Object.entries(fields)
    .filter(([, values]) => values.length > 0)
    .map(([label, values]) => `- ${label}: ${inline(values.join(', '))}`);
  const heading = `## ${inline(headers.from ?? 'Unknown sender')}, ${renderTime(internalDate)}`;
  return `${heading}\n\n${lines.join('\n')}`.trim();
}

/** The subject, then each message under its sender and time, oldest first. */
export function renderThread(mails: Mail[]): string {
  const sections = [`# ${inline(mails[0]?.headers.subject ?? NO_SUBJECT)}`];
  const earlier: string[] = [];
  for (const mail of mails) {
    const body = textsIn(mail.payload).map(toMarkdown).filter(Boolean).join('\n\n');
    sections.push(renderHeaders(mail), withoutRepeat(body, earlier));
    earlier.push(lettersAndDigits(body));
  }
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}

export const convertThread = offload(import.meta.url, renderThread);
