import { charsetParameter } from '../../sdk/text/decode.js';
import { roleOf, type MailPart } from '../../sdk/families/mail/attachments.js';
import { HEADER_NAMES, readHeaders } from '../../sdk/families/mail/headers.js';
import type { Message, Part } from './schemas.js';

export type GmailPart = MailPart & { body: Part['body'] };

const headerOf = (part: Part, name: string) =>
  part.headers.find((header) => header.name.toLowerCase() === name)?.value ?? '';

function described(part: Part): GmailPart {
  return {
    // The only part of a message has an empty id.
    id: part.partId || '0',
    type: part.mimeType.toLowerCase(),
    filename: part.filename,
    disposition: /^\s*(\w+)/.exec(headerOf(part, 'content-disposition'))?.[1]?.toLowerCase(),
    charset: charsetParameter(headerOf(part, 'content-type')),
    size: part.body.size,
    body: part.body,
  };
}

/** Gmail also opens attached messages. One that has a file name stays one part. */
const childrenOf = (part: Part): Part[] => (part.filename ? [] : (part.parts ?? []));
const isContainer = (part: Part) =>
  /^multipart\//i.test(part.mimeType) || childrenOf(part).length > 0;

export function attachmentsIn(part: Part): GmailPart[] {
  if (isContainer(part)) return childrenOf(part).flatMap(attachmentsIn);
  return [described(part)].filter((leaf) => roleOf(leaf) === 'attachment');
}

/** Of alternatives, HTML has the headings and tables that its plain twin lacks. */
export function textsIn(part: Part): GmailPart[] {
  if (!isContainer(part)) return [described(part)].filter((leaf) => roleOf(leaf) === 'text');
  const children = childrenOf(part).map(textsIn);
  if (part.mimeType.toLowerCase() !== 'multipart/alternative') return children.flat();
  const having = (type: string) =>
    children.find((texts) => texts.some((text) => text.type === type && text.size !== 0));
  return having('text/html') ?? having('text/plain') ?? children.flat();
}

export function headersOf({ payload }: Message) {
  const lines = payload.headers
    .filter(({ name }) => HEADER_NAMES.includes(name.toLowerCase()))
    .map(({ name, value }) => `${name}: ${value.replace(/[\r\n]+/g, ' ')}`);
  return readHeaders(lines.join('\r\n'));
}
