import { z } from 'zod';
import type { Content, Item } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { accessOf } from '../../sdk/records/access.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { attachmentItem } from '../../sdk/families/mail/attachments.js';
import { NO_SUBJECT } from '../../sdk/families/mail/headers.js';
import type { Message } from './schemas.js';
import type { GmailApi } from './api.js';
import { liveMessages, type Mailbox } from './mailbox.js';
import { attachmentsIn, headersOf, textsIn } from './parts.js';
import { convertThread, type Mail } from './render.js';

const attachmentLocator = z.object({
  messageId: z.string(),
  partId: z.string(),
  // Gmail makes a new one for every answer, so it stays out of keys and fingerprints.
  attachmentId: z.string().optional(),
});

const withHeaders = (messages: Message[]): Promise<Mail[]> =>
  Promise.all(messages.map(async (message) => ({ ...message, headers: await headersOf(message) })));

/** A long text is left out of the thread, to be downloaded like an attachment. */
const absentTexts = ({ payload }: Message) =>
  textsIn(payload).filter(({ body }) => body.attachmentId);

const timeOf = (message?: Message) => new Date(message?.internalDate ?? 0).toISOString();

/** The thread's answer mostly holds all its text. What cannot be rendered from it fails in `fetch`, alone. */
async function textAtHand(mails: Mail[]): Promise<string | undefined> {
  try {
    return mails.some((mail) => absentTexts(mail).length > 0)
      ? undefined
      : await convertThread(mails);
  } catch {
    return undefined;
  }
}

/** The thread, then its attachments. */
export async function toItems(mailbox: Mailbox, key: string, messages: Message[]): Promise<Item[]> {
  if (messages.length === 0) return [];
  const mails = await withHeaders(messages);
  const user = encodeURIComponent(mailbox.address);
  const shared = {
    url: `https://mail.google.com/mail/?authuser=${user}#all/${key}`,
    access: accessOf({ users: [mailbox.address] }),
  };
  const thread: Item = {
    ...shared,
    key,
    // A message never changes. The thread's history id would also change with every label.
    fingerprint: fingerprintOf(messages.map(({ id }) => id)),
    title: mails[0]?.headers.subject ?? NO_SUBJECT,
    path: `${key}.md`,
    mediaType: 'text/markdown',
    updatedAt: timeOf(messages.at(-1)),
    metadata: { ...mails[0]?.headers, labels: mailbox.labelNames(messages) },
    text: await textAtHand(mails),
  };

  const attachments = mails.flatMap((mail) => {
    const { id, headers } = mail;
    const carrier = { ...shared, key: `${key}/${id}`, fingerprint: id, updatedAt: timeOf(mail) };
    return attachmentsIn(mail.payload).map((part) => {
      const item = attachmentItem(part, { ...carrier, folder: key, headers });
      const locator = { messageId: id, partId: part.id, attachmentId: part.body.attachmentId };
      return { ...item, metadata: { ...item.metadata, attachedTo: key }, locator };
    });
  });
  return [thread, ...attachments];
}

async function threadContent(api: GmailApi, id: string): Promise<Content> {
  const thread = await api.thread(id);
  if (!thread) throw new ConnectorError('not_found', 'The thread is no longer in the mailbox.');
  const messages = liveMessages(thread);
  for (const message of messages) {
    for (const { body } of absentTexts(message)) {
      const bytes = await api.attachment(message.id, body.attachmentId ?? '');
      body.data = bytes.toString('base64url');
    }
  }
  return { body: await convertThread(await withHeaders(messages)) };
}

export async function contentOf(api: GmailApi, item: Item): Promise<Content> {
  if (item.locator === undefined) return threadContent(api, item.key);
  const { messageId, partId, attachmentId } = attachmentLocator.parse(item.locator);
  if (attachmentId) return { body: await api.attachment(messageId, attachmentId) };

  // A small attachment comes within its message.
  const part = attachmentsIn((await api.message(messageId)).payload).find(
    ({ id }) => id === partId,
  );
  return { body: Buffer.from(part?.body.data ?? '', 'base64url') };
}
