import { randomBytes } from 'node:crypto';
import type { Readable } from 'node:stream';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import pLimit from 'p-limit';
import { BLOBS_LOCK, tryLock } from '../../../infra/database/advisory-locks.js';
import { Database } from '../../../infra/database/database.js';
import type { Sql } from '../../../infra/database/sql.js';
import type { Download } from '../../../engine/sync/download.js';
import { BlobBackends } from './blob-backends.js';
import { BlobsRepository } from './blobs.repository.js';

const NAMES_PER_PAGE = 1000;
const REMOVALS_PER_BATCH = 100;
const FILES_AT_ONCE = 8;
/** An upload's blob is unused from when its writing starts until its row commits. */
const UPLOAD_GRACE_SECONDS = 300;

/** For a blob that nothing else shares, in place of its hash. */
export const randomAddress = (): string => randomBytes(32).toString('hex');

/** Originals, addressed by the SHA-256 of their bytes. The table `blobs` knows their files. */
@Injectable()
export class BlobStore implements OnApplicationShutdown {
  constructor(
    private readonly database: Database,
    private readonly blobs: BlobsRepository,
    private readonly backends: BlobBackends,
  ) {}

  /** Durable once it resolves, and safe from clearing for as long as the calling run goes on. */
  async put({ hash, data }: Download): Promise<void> {
    const newName = `${hash}-${randomBytes(6).toString('hex')}`;
    const name = await this.blobs.upsert(this.database, hash, newName, this.backends.id);
    // A row can be without its file: the write is still under way, or failed, or the file was lost.
    if (name === newName || !(await this.backends.has(name))) await this.backends.write(name, data);
  }

  async open(hash: string): Promise<Readable | undefined> {
    const name = await this.blobs.findName(this.database, hash);
    return name === undefined ? undefined : this.backends.open(name);
  }

  /** The id of the store in which it was last put. */
  findStore(hash: string): Promise<string | undefined> {
    return this.blobs.findStore(this.database, hash);
  }

  /** Removes a blob with a `randomAddress` at once. */
  async remove(address: string): Promise<void> {
    const name = await this.blobs.findName(this.database, address);
    if (name === undefined) return;
    await this.backends.remove(name);
    await this.blobs.delete(this.database, [name]);
  }

  /** Resolves to where the next page starts. Nothing is discarded during a backup. */
  async discardPage(transaction: Sql, after: string): Promise<string | undefined> {
    if (!(await tryLock(transaction, BLOBS_LOCK))) return undefined;
    const names = await this.blobs.listNames(transaction, after, NAMES_PER_PAGE);
    await this.blobs.discardUnused(transaction, names);
    return names[NAMES_PER_PAGE - 1];
  }

  /** Removes these originals at once. What a run or a backup may need is left to maintenance. */
  async erase(hashes: string[]): Promise<void> {
    await this.eraseNamed(await this.blobs.findNames(this.database, hashes), 0);
  }

  /** Removes what nothing uses, ahead of maintenance. Resolves to false if it has to give way. */
  async eraseUnused(stopping?: AbortSignal): Promise<boolean> {
    let after: string | undefined = '';
    while (after !== undefined) {
      const names = await this.blobs.listNames(this.database, after, NAMES_PER_PAGE);
      if (stopping?.aborted || !(await this.eraseNamed(names, UPLOAD_GRACE_SECONDS))) return false;
      after = names[NAMES_PER_PAGE - 1];
    }
    return true;
  }

  /** Removes one batch. A row goes after its file, so that a failed removal is tried again. */
  async removeDiscarded(stopping?: AbortSignal): Promise<number> {
    stopping?.throwIfAborted();
    const names = await this.blobs.listDiscarded(this.database, REMOVALS_PER_BATCH);
    const limit = pLimit(FILES_AT_ONCE);
    await Promise.all(names.map((name) => limit(() => this.backends.remove(name))));
    await this.blobs.delete(this.database, names);
    return names.length;
  }

  /** A file that this database does not know stays: the data folder may have served another one. */
  async moveToBucket(stopping: AbortSignal): Promise<number> {
    const { folder, bucket } = this.backends;
    if (!bucket) return 0;
    let moved = 0;
    for await (const names of folder.names()) {
      for (const name of await this.blobs.listKept(this.database, names)) {
        stopping.throwIfAborted();
        const file = await folder.findFile(name);
        if (!file) continue;
        await bucket.write(name, file).catch(async (error: unknown) => {
          // A worker that shares the folder may have moved it meanwhile.
          if (await folder.has(name)) throw error;
        });
        await folder.remove(name);
        moved += 1;
      }
    }
    return moved;
  }

  onApplicationShutdown(): void {
    this.backends.close();
  }

  /** Resolves to false while a backup or another clearing holds the blobs. */
  private async eraseNamed(names: string[], graceSeconds: number): Promise<boolean> {
    const isFree = await this.database.transaction(async (sql) => {
      if (!(await tryLock(sql, BLOBS_LOCK))) return false;
      await this.blobs.discardUnused(sql, names, graceSeconds);
      return true;
    });
    while ((await this.removeDiscarded()) > 0);
    return isFree;
  }
}
