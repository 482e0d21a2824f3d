import type { Readable } from 'node:stream';
import type { Settings } from '../../../infra/settings/settings.js';
import type { BucketBackend } from './bucket-backend.js';
import { FolderBackend } from './folder-backend.js';
import type { BlobData, BlobBackend } from './blob-backend.js';

/**
 * The data folder and, with HEADWATER_BLOB_URL, the bucket that takes all new files. Reads look in
 * the folder first, so that they cannot miss a file that is just moving from there to the bucket.
 */
export class BlobBackends implements BlobBackend {
  private knownId?: string;

  private constructor(
    readonly folder: FolderBackend,
    readonly bucket?: BucketBackend,
  ) {}

  /** Equal in the processes that read what each other writes. */
  get id(): string {
    return (this.knownId ??= (this.bucket ?? this.folder).identify());
  }

  static async open(settings: Settings): Promise<BlobBackends> {
    const folder = new FolderBackend(settings.inDataDir('blobs'));
    const url = settings.env.HEADWATER_BLOB_URL;
    if (!url) return new BlobBackends(folder);
    const { BucketBackend } = await import('./bucket-backend.js');
    return new BlobBackends(folder, new BucketBackend(url, settings.aws));
  }

  static async openForWriting(settings: Settings): Promise<BlobBackends> {
    const backends = await BlobBackends.open(settings);
    await backends.bucket?.check().catch((error: unknown) => {
      backends.close();
      throw error;
    });
    return backends;
  }

  write(name: string, data: BlobData): Promise<void> {
    return (this.bucket ?? this.folder).write(name, data);
  }

  /** Whether it lies where `write` would put it. */
  has(name: string): Promise<boolean> {
    return (this.bucket ?? this.folder).has(name);
  }

  async open(name: string): Promise<Readable | undefined> {
    return (await this.folder.open(name)) ?? this.bucket?.open(name);
  }

  async remove(name: string): Promise<void> {
    await this.folder.remove(name);
    await this.bucket?.remove(name);
  }

  close(): void {
    this.bucket?.close();
  }
}
