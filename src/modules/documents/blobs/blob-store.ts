import { randomBytes } from 'node:crypto';
import type { Readable } from 'node:stream';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Database } from '../../../infra/database/database.js';
import { only } from '../../../infra/database/sql.js';
import type { Download } from '../../../engine/sync/download.js';
import { BlobBackends } from './blob-backends.js';

/** Originals, addressed by the SHA-256 of their bytes. The table `blobs` knows their files. */
@Injectable()
export class BlobStore implements OnApplicationShutdown {
  constructor(
    private readonly database: Database,
    private readonly backends: BlobBackends,
  ) {}

  /** Durable once it resolves, and safe from clearing for as long as the calling run goes on. */
  async put({ hash, data }: Download): Promise<void> {
    const newName = `${hash}-${randomBytes(6).toString('hex')}`;
    const { name } = only(
      await this.database.query<{ name: string }>(
        `INSERT INTO blobs (name, hash) VALUES ($1, $2)
         ON CONFLICT (hash) DO UPDATE SET wanted_at = greatest(blobs.wanted_at, now())
         RETURNING name`,
        [newName, hash],
      ),
    );
    // A row can be without its file: the write is still under way, or failed, or the file was lost.
    if (name === newName || !(await this.backends.has(name))) await this.backends.write(name, data);
  }

  async open(hash: string): Promise<Readable | undefined> {
    const [blob] = await this.database.query<{ name: string }>(
      'SELECT name FROM blobs WHERE hash = $1',
      [hash],
    );
    return blob && this.backends.open(blob.name);
  }

  onApplicationShutdown(): void {
    this.backends.close();
  }
}
