import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { Busboy } from '@fastify/busboy';
import { REQUIRED } from '../../../base/validation-messages.js';
import { messageOf } from '../../../base/errors.js';
import { invalid, parseOrRefuse } from '../../../infra/http/api-error.js';
import { checkInput } from '../../../infra/http/input.js';
import type { Description } from '../../../sdk/contract/connector.js';
import { descriptionSchema } from './upload.schemas.js';

/** The most that a form may hold beside its file. */
export const FORM_BYTES = 1024 * 1024;
const JSON_FIELDS = ['metadata', 'access'];
const FIELDS = ['title', 'url', ...JSON_FIELDS];

export type TakeFile = (body: Readable, mediaType: string) => Promise<void>;

const refuse = (path: string, message: string) => invalid([{ path, message }]);

function parseField(name: string, value: string): unknown {
  try {
    return JSON_FIELDS.includes(name) ? JSON.parse(value) : value;
  } catch {
    throw refuse(name, 'Must be JSON');
  }
}

function toDescription(fields: Map<string, string>): Description {
  const filled = [...fields].filter(([name, value]) => value !== '' || !FIELDS.includes(name));
  const given = Object.fromEntries(filled.map(([name, value]) => [name, parseField(name, value)]));
  checkInput(given);
  return parseOrRefuse(descriptionSchema, given);
}

function openParser({ headers }: IncomingMessage) {
  try {
    return new Busboy({
      headers: { ...headers, 'content-type': headers['content-type'] ?? '' },
      limits: { parts: 2 * FIELDS.length },
      // All parts come as streams, as clients send a JSON field with a file name too.
      isPartAFile: () => true,
    });
  } catch (error) {
    throw refuse('', `The form cannot be read: ${messageOf(error)}`);
  }
}

/** Hands the form's one file to `takeFile`. The fields may come before or after it. */
export async function readForm(request: IncomingMessage, takeFile: TakeFile): Promise<Description> {
  const parser = openParser(request);
  const fields = new Map<string, string>();
  const parts = new Map<Readable, Promise<void>>();
  let hasFile = false;

  async function readPart(name: string, body: Readable, isFile: boolean, mediaType: string) {
    if (!isFile) return void fields.set(name, await text(withinFormBytes(name, body)));
    if (hasFile) throw refuse(name, 'A form may hold only one file');
    hasFile = true;
    await takeFile(body, mediaType);
  }

  try {
    await new Promise((resolve, reject) => {
      const refuseForm = (why: string) => reject(refuse('', `The form cannot be read: ${why}`));
      parser.on('file', (name, body, fileName, _encoding, mediaType) => {
        const isFile = name === 'file' || (Boolean(fileName) && !FIELDS.includes(name));
        // The parser reports a part that is cut short too.
        body.on('error', () => undefined);
        parts.set(body, readPart(name, body, isFile, mediaType).catch(reject));
      });
      parser.on('partsLimit', () => refuseForm('It has too many parts'));
      parser.on('error', (error) => refuseForm(messageOf(error)));
      parser.on('finish', () => resolve(Promise.all(parts.values())));
      request.once('close', () => request.complete || refuseForm('It broke off'));
      request.pipe(parser);
    });
  } finally {
    request.unpipe(parser);
    for (const body of parts.keys()) body.destroy();
    await Promise.all(parts.values());
  }
  if (!hasFile) throw refuse('file', REQUIRED);
  return toDescription(fields);
}

async function* withinFormBytes(name: string, body: AsyncIterable<Buffer>) {
  let size = 0;
  for await (const piece of body) {
    size += piece.length;
    if (size > FORM_BYTES) throw refuse(name, `Must be at most ${FORM_BYTES} bytes`);
    yield piece;
  }
}
