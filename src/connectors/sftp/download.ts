import type { RemoteFiles } from './remote-files.js';

/** Every server allows this much in one request. */
const CHUNK = 31 * 1024;
const READ_AHEAD = 16;

async function* readChunks(files: RemoteFiles, path: string, expectedSize: number) {
  const handle = await files.open(path);
  const reading: Promise<Buffer>[] = [];
  let position = 0;
  try {
    for (;;) {
      while (reading.length < (position <= expectedSize ? READ_AHEAD : 1)) {
        const pending = files.read(path, handle, position, CHUNK);
        // It is awaited in its turn, unless the download ends first.
        pending.catch(() => undefined);
        reading.push(pending);
        position += CHUNK;
      }
      const chunk = await reading.shift();
      if (chunk) yield chunk;
      if (chunk?.length !== CHUNK) return;
    }
  } finally {
    files.close(handle);
  }
}

/** Resolves once the first bytes are here, so that a refusal comes from `fetch` itself. */
export async function download(files: RemoteFiles, path: string, expectedSize = Infinity) {
  const chunks = readChunks(files, path, expectedSize);
  let first: IteratorResult<Buffer> | undefined = await chunks.next();
  const body: AsyncIterableIterator<Buffer> = {
    [Symbol.asyncIterator]: () => body,
    async next() {
      const step = first ?? (await chunks.next());
      first = undefined;
      return step;
    },
    return: () => chunks.return(),
  };
  return body;
}
