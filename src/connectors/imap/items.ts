import type { FetchMessageObject } from 'imapflow';
import { z } from 'zod';
import { decodeText } from '../../sdk/text/decode.js';
import type { Item } from '../../sdk/contract/connector.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { attachmentItem, roleOf } from '../../sdk/families/mail/attachments.js';
import { NO_SUBJECT, readHeaders } from '../../sdk/families/mail/headers.js';
import type { ImapConfig } from './config.js';
import type { Generation } from './session.js';
import { partsOf, piecesWithoutAttachments } from './structure.js';

export const locator = z.object({
  mailbox: z.string(),
  uidValidity: z.string(),
  uid: z.number(),
  /** The default is the whole message. */
  pieces: z.array(z.union([z.string(), z.object({ section: z.string() })])).optional(),
  /** Of an attachment. */
  encoding: z.string().optional(),
});

export type Locator = z.infer<typeof locator>;

/** Slashes are escaped, so that no key of one mailbox lies below a message of another. */
export function mailboxPrefix(mailbox: string): string {
  return `${mailbox.replace(/[%/]/g, encodeURIComponent)}/`;
}

export function messageKey({ mailbox, uidValidity }: Generation, uid: number): string {
  return `${mailboxPrefix(mailbox)}${uidValidity}/${uid}`;
}

function attachmentsOf({ bodyStructure }: FetchMessageObject) {
  const parts = bodyStructure ? partsOf(bodyStructure) : [];
  return parts.filter((part) => roleOf(part) === 'attachment');
}

export function attachmentKeys(generation: Generation, message: FetchMessageObject): string[] {
  const key = messageKey(generation, message.uid);
  return attachmentsOf(message).map(({ id }) => `${key}/${id}`);
}

/** The URL of RFC 5092. */
function urlOf({ host, port }: ImapConfig, { mailbox, uidValidity }: Generation, uid: number) {
  const server = (host.includes(':') ? `[${host}]` : host) + (port ? `:${port}` : '');
  return `imap://${server}/${encodeURIComponent(mailbox)};UIDVALIDITY=${uidValidity}/;UID=${uid}`;
}

function textWithoutAttachments({ bodyStructure, size }: FetchMessageObject) {
  const parts = bodyStructure ? partsOf(bodyStructure) : [];
  if (!bodyStructure || parts.every((part) => roleOf(part) !== 'attachment')) return { size };
  const texts = parts.filter((part) => roleOf(part) === 'text');
  return {
    pieces: piecesWithoutAttachments(bodyStructure),
    size: texts.reduce((sum, part) => sum + (part.size ?? 0), 0) || undefined,
  };
}

/** The message, then its attachments. */
export async function toItems(
  config: ImapConfig,
  generation: Generation,
  message: FetchMessageObject,
): Promise<Item[]> {
  const { mailbox, uidValidity } = generation;
  const { uid, internalDate } = message;
  const headers = await readHeaders(decodeText(message.headers ?? Buffer.alloc(0)));
  const carrier = {
    key: messageKey(generation, uid),
    // A message never changes. Without its UID, this also tells it again after a renumbering.
    fingerprint: fingerprintOf(message.size, headers),
    url: urlOf(config, generation, uid),
    updatedAt: typeof internalDate === 'object' ? internalDate.toISOString() : headers.date,
  };
  const { pieces, size } = textWithoutAttachments(message);
  const folder = `${mailbox}/${uid}`;
  const text: Item = {
    ...carrier,
    title: headers.subject ?? NO_SUBJECT,
    path: `${folder}.eml`,
    mediaType: 'message/rfc822',
    size,
    metadata: { ...headers, mailbox },
    locator: { mailbox, uidValidity, uid, pieces },
  };

  const attachments = (config.attachments ? attachmentsOf(message) : []).map((part) => ({
    ...attachmentItem(part, { ...carrier, folder, headers }),
    locator: { mailbox, uidValidity, uid, pieces: [{ section: part.id }], encoding: part.encoding },
  }));
  return [text, ...attachments];
}
