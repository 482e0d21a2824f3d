import type { MessageStructureObject } from 'imapflow';
import { roleOf, type MailPart } from '../../sdk/families/mail/attachments.js';

/** Text to write as it is, or a section to read from the server. */
export type Piece = string | { section: string };

export type ImapPart = MailPart & { encoding?: string };

const isMultipart = (node: MessageStructureObject) => node.type.startsWith('multipart/');

function partOf(node: MessageStructureObject): ImapPart {
  const { type, disposition, encoding, parameters, size = 0 } = node;
  return {
    id: node.part ?? '1',
    type,
    disposition,
    encoding,
    filename: node.dispositionParameters?.filename ?? parameters?.name,
    charset: parameters?.charset,
    // Base64 takes 78 bytes, with the line break, for every 57.
    size: encoding === 'base64' ? Math.floor((size * 57) / 78) : size,
  };
}

/** An attached message is one part, whatever it holds. */
export function partsOf(node: MessageStructureObject): ImapPart[] {
  return isMultipart(node) ? (node.childNodes ?? []).flatMap(partsOf) : [partOf(node)];
}

function bodyPieces(node: MessageStructureObject): Piece[] {
  if (!isMultipart(node)) {
    const part = partOf(node);
    return roleOf(part) === 'text' ? [{ section: part.id }] : [];
  }
  const boundary = `\r\n--${node.parameters?.boundary}`;
  const children = (node.childNodes ?? []).flatMap((child) => [
    `${boundary}\r\n`,
    { section: `${child.part}.MIME` },
    ...bodyPieces(child),
  ]);
  return [...children, `${boundary}--\r\n`];
}

/** How to put the message together with its attachments named but empty, so that none is downloaded twice. */
export function piecesWithoutAttachments(root: MessageStructureObject): Piece[] {
  return [{ section: 'HEADER' }, ...bodyPieces(root)];
}
