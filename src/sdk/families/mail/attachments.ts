import { extension } from 'mime-types';
import type { Item } from '../../contract/connector.js';
import { fingerprintOf } from '../../../base/fingerprint.js';
import type { MailHeaders } from './headers.js';

/** A MIME part that is no multipart. */
export interface MailPart {
  /** Its number within the message, such as `2.1`. */
  id: string;
  /** In lower case, without parameters. */
  type: string;
  filename?: string;
  disposition?: string;
  charset?: string;
  /** Once decoded. */
  size?: number;
}

/** Nothing to read: signatures, and the forks and stubs that mail programs add. */
const ENVELOPING = /^application\/((x-)?pkcs7-signature|pgp-signature|pgp-encrypted|applefile)$/;

/** A forwarded or bounced message without a file name is a part of the text. */
export function roleOf(part: MailPart): 'text' | 'attachment' | 'none' {
  if (ENVELOPING.test(part.type)) return 'none';
  if (part.filename || part.disposition === 'attachment') return 'attachment';
  return /^(text|message)\//.test(part.type) ? 'text' : 'attachment';
}

export function fileNameOf({ filename, id, type }: MailPart): string {
  return filename?.trim() || `attachment-${id}.${extension(type) || 'bin'}`;
}

/** What the attachment's document shares with that of its message or thread. */
export type Carrier = Pick<Item, 'key' | 'fingerprint' | 'url' | 'updatedAt' | 'access'> & {
  /** The folder in which filters see the attachment. */
  folder: string;
  headers: MailHeaders;
};

/** Keyed below its carrier, so that removing the one takes the other along. */
export function attachmentItem(part: MailPart, { folder, headers, ...carrier }: Carrier): Item {
  const name = fileNameOf(part);
  const { subject, from, date, messageId } = headers;
  return {
    ...carrier,
    key: `${carrier.key}/${part.id}`,
    fingerprint: fingerprintOf(carrier.fingerprint, part.id),
    title: name,
    path: `${folder}/${name.replaceAll('/', '_')}`,
    mediaType: part.charset ? `${part.type}; charset=${part.charset}` : part.type,
    size: part.size,
    metadata: { attachedTo: carrier.key, subject, from, date, messageId },
  };
}
