import {
  simpleParser,
  type AddressObject,
  type Attachment,
  type EmailAddress,
  type ParsedMail,
} from 'mailparser';
import { ContentError } from '../../../base/errors.js';
import { htmlToMarkdown } from '../../../sdk/text/html-to-markdown.js';
import { escapeMarkdown } from '../../../sdk/text/markdown.js';
import { repairMessage } from './mail-repair.js';
import { metadataText, type FileContent, type Reading } from './reader.js';

const MAX_FORWARD_DEPTH = 5;
const MAX_LISTED = 200;
const MAILBOX_SEPARATOR = /\n(?=From \S+ +\w{3} \w{3} +\d+ \d+:\d+)/;
const PARSER_OPTIONS = {
  skipHtmlToText: true,
  skipTextLinks: true,
  skipImageLinks: true,
  keepCidLinks: true,
};

export async function read({ bytes }: FileContent): Promise<Reading> {
  const isMailbox = bytes.toString('latin1', 0, 5) === 'From ';
  const messages = isMailbox ? bytes.toString('latin1').split(MAILBOX_SEPARATOR) : [];
  if (messages.length < 2) return readMessage(bytes, 0);
  const parts: string[] = [];
  for (const message of messages)
    parts.push((await readMessage(Buffer.from(message, 'latin1'), 1)).markdown);
  return {
    markdown: parts.join('\n\n'),
    mediaType: 'application/mbox',
    metadata: { messages: messages.length },
  };
}

async function readMessage(bytes: Buffer, depth: number): Promise<Reading & { markdown: string }> {
  const mail = await simpleParser(repairMessage(bytes), PARSER_OPTIONS);
  const metadata = toMetadata(mail);
  const parts = [renderHeaders(metadata, depth), bodyOf(mail)];
  if (depth === 0 && !parts[1] && isEncrypted(mail)) {
    throw new ContentError(
      'encrypted',
      'The message is encrypted with S/MIME or PGP. Save a decrypted copy.',
    );
  }
  for (const { contentType, content } of depth < MAX_FORWARD_DEPTH ? mail.attachments : []) {
    if (contentType === 'message/rfc822')
      parts.push((await readMessage(content, depth + 1)).markdown);
  }
  const known = Object.entries(metadata).filter(
    ([, value]) => value !== undefined && value.length > 0,
  );
  return { markdown: parts.filter(Boolean).join('\n\n'), metadata: Object.fromEntries(known) };
}

function toMetadata(mail: ParsedMail) {
  return {
    subject: metadataText(mail.subject),
    from: metadataText(peopleOf(mail.from).join(', ')),
    to: peopleOf(mail.to),
    cc: peopleOf(mail.cc),
    date: dateOf(mail),
    messageId: metadataText(mail.messageId),
    inReplyTo: metadataText(mail.inReplyTo),
    references: listOf([mail.references ?? []].flat()),
    attachments: listOf(mail.attachments.map(nameOf)),
  };
}

function renderHeaders(metadata: ReturnType<typeof toMetadata>, depth: number): string {
  const fields = {
    From: metadata.from,
    To: metadata.to.join(', '),
    Cc: metadata.cc.join(', '),
    Date: metadata.date,
    Attachments: metadata.attachments.join(', '),
  };
  // An address in angle brackets is a link in Markdown, and needs no escape.
  const escape = (value: string) => escapeMarkdown(value).replace(/\\(<[^\s<>]+@[^\s<>]+>)/g, '$1');
  const lines = Object.entries(fields).flatMap(([label, value]) =>
    value ? `- ${label}: ${escape(value)}` : [],
  );
  const heading =
    metadata.subject && `${'#'.repeat(depth + 1)} ${escapeMarkdown(metadata.subject)}`;
  return [heading, lines.join('\n')].filter(Boolean).join('\n\n');
}

/** HTML comes first, since it has the headings and tables that its plain twin lacks. */
function bodyOf(mail: ParsedMail): string {
  return (mail.html && htmlToMarkdown(mail.html)) || (mail.text?.trim() ?? '');
}

function peopleOf(field: AddressObject | AddressObject[] | undefined): string[] {
  const members = (entry: EmailAddress) => entry.group ?? [entry];
  const people = [field ?? []].flat().flatMap(({ value }) => value.flatMap(members));
  return listOf(
    people.map(({ name, address }) => (name && address ? `${name} <${address}>` : name || address)),
  );
}

/** The parser gives the present time for a date that it cannot read, which would differ on every sync. */
function dateOf(mail: ParsedMail): string | undefined {
  const header = mail.headerLines.find(({ key }) => key === 'date')?.line ?? '';
  const date = new Date(header.slice('date:'.length).replace(/\s+/g, ' '));
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString();
}

function nameOf({ filename, headers }: Attachment): string | undefined {
  const location = headers.get('content-location');
  return filename ?? (typeof location === 'string' ? location.split('/').at(-1) : undefined);
}

function listOf(values: (string | undefined)[]): string[] {
  return values.flatMap((value) => metadataText(value) ?? []).slice(0, MAX_LISTED);
}

function isEncrypted({ headerLines }: ParsedMail): boolean {
  const contentType = headerLines.find(({ key }) => key === 'content-type')?.line ?? '';
  return /multipart\/encrypted|smime-type\s*=\s*"?(?:auth)?enveloped/i.test(contentType);
}
