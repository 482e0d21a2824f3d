import { HttpError } from './http-error.js';
import { ConnectorError } from '../../base/errors.js';

/**
 * An `auth` error stops the run, yet a file host answers 401 to one stale or blocked link too.
 * That fails this file alone. Where the download needs the credential, `signIn` checks it first.
 */
export async function oneFile<T>(
  download: Promise<T>,
  signIn?: () => Promise<unknown>,
): Promise<T> {
  try {
    return await download;
  } catch (error) {
    if (!(error instanceof HttpError) || error.status !== 401) throw error;
    await signIn?.();
    const message = 'The host of this file refuses its link with a 401. The next run tries again.';
    throw new ConnectorError('permission', message, { cause: error });
  }
}

/** Fails a body without bytes, unless the remote confirms that the item has none. */
export async function* refuseEmpty<Chunk extends Uint8Array>(
  body: AsyncIterable<Chunk>,
  isEmpty?: () => Promise<boolean>,
): AsyncGenerator<Chunk> {
  let bytes = 0;
  for await (const chunk of body) {
    bytes += chunk.length;
    yield chunk;
  }
  if (bytes > 0 || (await isEmpty?.())) return;
  throw new ConnectorError(
    'remote',
    'The download was empty, although the remote lists the item as not empty.',
  );
}
