import { simpleParser, type AddressObject } from 'mailparser';

/** The headers that `readHeaders` looks at. */
export const HEADER_NAMES = [
  'subject',
  'from',
  'to',
  'cc',
  'date',
  'message-id',
  'in-reply-to',
  'references',
];

export const NO_SUBJECT = '(no subject)';

const MAX_LISTED = 200;

export type MailHeaders = {
  subject?: string;
  from?: string;
  to?: string[];
  cc?: string[];
  /** ISO 8601. */
  date?: string;
  messageId?: string;
  inReplyTo?: string;
  references?: string[];
};

const listed = (values: string[]) => (values.length > 0 ? values.slice(0, MAX_LISTED) : undefined);

function people(field: AddressObject | AddressObject[] = []): string[] {
  return [field]
    .flat()
    .flatMap((header) => header.value)
    .flatMap((entry) => entry.group ?? entry)
    .map(({ name, address = '' }) => (name && address ? `${name} <${address}>` : name || address))
    .filter(Boolean);
}

/** The parser turns a date that it cannot read into the present time, so it is read here. */
function dateIn(headerBlock: string): string | undefined {
  const time = Date.parse(/^date:(.*)/im.exec(headerBlock)?.[1] ?? '');
  return Number.isNaN(time) ? undefined : new Date(time).toISOString();
}

/** The parser keeps only the last of several From headers. */
function withOneFrom(headerBlock: string): string {
  const header = /^from:(.*)\r?\n?/gim;
  const senders = [...headerBlock.matchAll(header)].map((match) => match[1]);
  return `From:${senders.join(',')}\r\n${headerBlock.replace(header, '')}`;
}

/** Reads a block of header lines. Any of them may be missing, repeated or malformed. */
export async function readHeaders(headerBlock: string): Promise<MailHeaders> {
  const unfolded = headerBlock.trim().replace(/\r?\n(?=[ \t])/g, '');
  const mail = await simpleParser(`${withOneFrom(unfolded)}\r\n\r\n`).catch(() => undefined);
  if (!mail) return {};
  return {
    subject: mail.subject?.trim() || undefined,
    from: listed(people(mail.from))?.join(', '),
    to: listed(people(mail.to)),
    cc: listed(people(mail.cc)),
    date: dateIn(unfolded),
    messageId: mail.messageId,
    inReplyTo: mail.inReplyTo,
    references: listed([mail.references ?? []].flat()),
  };
}
