import { randomUUID } from 'node:crypto';
import { appendFileSync, mkdirSync, readFileSync } from 'node:fs';
import { copyFile, mkdir, open, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { errorCode } from '../../../base/errors.js';
import { BLOB_NAME, blobPath, type BlobData, type BlobBackend } from './blob-backend.js';

export async function flush(path: string): Promise<void> {
  const handle = await open(path, 'r');
  await handle.sync().finally(() => handle.close());
}

export function unlessMissing<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error: unknown) => {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  });
}

export class FolderBackend implements BlobBackend {
  readonly draftsFolder: string;

  constructor(private readonly folder: string) {
    this.draftsFolder = join(folder, 'drafts');
  }

  /** A path does not tell whether two machines share a folder, so the folder holds an id. */
  identify(): string {
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    const path = join(this.folder, 'store-id');
    const read = () => readFileSync(path, { encoding: 'utf8', flag: 'a+' }).split('\n', 1).join('');
    // Of several processes that start at once, the first to append wins.
    if (read() === '') appendFileSync(path, `${randomUUID()}\n`);
    return read();
  }

  async write(name: string, data: BlobData): Promise<void> {
    const path = this.pathOf(name);
    await mkdir(this.draftsFolder, { recursive: true, mode: 0o700 });
    const isNewFolder = await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    const draft = join(this.draftsFolder, randomUUID());
    try {
      await (Buffer.isBuffer(data) ? writeFile(draft, data) : copyFile(data.path, draft));
      await flush(draft);
      await rename(draft, path);
    } catch (error) {
      await rm(draft, { force: true });
      throw error;
    }
    await flush(dirname(path));
    if (isNewFolder) await flush(this.folder);
  }

  async has(name: string): Promise<boolean> {
    return (await this.findFile(name)) !== undefined;
  }

  async open(name: string): Promise<Readable | undefined> {
    return (await unlessMissing(open(this.pathOf(name))))?.createReadStream();
  }

  remove(name: string): Promise<void> {
    return rm(this.pathOf(name), { force: true });
  }

  async findFile(name: string): Promise<BlobData | undefined> {
    const path = this.pathOf(name);
    const stats = await unlessMissing(stat(path));
    return stats && { path, size: stats.size };
  }

  /** The names in one subfolder after another. */
  async *names(): AsyncIterable<string[]> {
    for (const part of (await unlessMissing(readdir(this.folder))) ?? []) {
      if (!/^[0-9a-f]{2}$/.test(part)) continue;
      const names = (await readdir(join(this.folder, part))).filter((it) => BLOB_NAME.test(it));
      if (names.length > 0) yield names;
    }
  }

  private pathOf(name: string): string {
    return join(this.folder, blobPath(name));
  }
}
