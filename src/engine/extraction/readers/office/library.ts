import { toMarkdownBytes } from '@firecrawl/anydoc';
import { ContentError, messageOf } from '../../../../base/errors.js';
import { encrypted, tooLarge } from './errors.js';

// Office wraps an encrypted document in a compound file with a stream of this name.
export const ENCRYPTED_STREAM = Buffer.from('EncryptedPackage', 'utf16le');

/** For the formats that have no reader here. */
export async function readWithLibrary(bytes: Buffer): Promise<string> {
  try {
    return await toMarkdownBytes(bytes);
  } catch (error) {
    throw explain(error, bytes);
  }
}

function explain(error: unknown, bytes: Buffer): unknown {
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  if (code === 'encrypted' || bytes.includes(ENCRYPTED_STREAM)) return encrypted();
  if (code === 'resourceLimit') return tooLarge(messageOf(error));
  if (code === 'unsupported') {
    return new ContentError(
      'unsupported',
      `${messageOf(error)}. Save the file in a current format.`,
    );
  }
  return error;
}
