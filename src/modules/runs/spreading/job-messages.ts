// In the format in which a parser process replies, so that the trip changes nothing.
import { promisify } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { constants, deflate, inflate } from 'node:zlib';
import type { ContentErrorCode } from '../../../base/errors.js';
import type { FileFacts } from '../../../engine/extraction/convert.js';
import type { Extraction } from '../../../engine/extraction/extraction.js';

export interface JobRequest {
  file: FileFacts;
  size: number;
}

/** Only an error of the file is a result. After any other, the job is given back. */
export type JobResult =
  { extraction: Extraction } | { error: { code: ContentErrorCode; message: string } };

export function encode(message: JobRequest | JobResult): Promise<Buffer> {
  return promisify(deflate)(serialize(message), { level: constants.Z_BEST_SPEED });
}

export async function decode<Message extends JobRequest | JobResult>(bytes: Buffer) {
  return deserialize(await promisify(inflate)(bytes)) as Message;
}
