import { decodeText } from '../../sdk/text/decode.js';
import type { Reply } from '../http/reply.js';
import type { Definition } from '../loading/definition.js';

export const BATCH_SIZE = 1000;

/** The body is not in the format that the manifest expects. */
export class UndecodableError extends Error {}

/** The values in a response's body, in batches. */
export type Decoder = (reply: Reply) => Iterable<unknown[]> | AsyncIterable<unknown[]>;

/** What templates know as `response`: of a body that is a list, its first item. */
export async function firstBody(decoder: Decoder, reply: Reply): Promise<unknown> {
  try {
    for await (const batch of decoder(reply)) if (batch.length > 0) return batch[0];
  } catch (error) {
    if (!(error instanceof UndecodableError)) throw error;
  }
  return {};
}

export function textReader(definition: Definition): (reply: Reply) => string {
  const encoding = definition.text('encoding', 'utf-8');
  return (reply) =>
    /^utf-?8/i.test(encoding) ? reply.text() : decodeText(reply.response.bytes, encoding);
}
