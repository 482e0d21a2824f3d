import type { Readable } from 'node:stream';
import type { Download } from '../../../engine/sync/download.js';

export type BlobData = Download['data'];

/** A place for the files of blobs: a folder or a bucket. A name always stands for the same bytes. */
export interface BlobBackend {
  /** All or nothing, and durable once it resolves. */
  write(name: string, data: BlobData): Promise<void>;
  has(name: string): Promise<boolean>;
  open(name: string): Promise<Readable | undefined>;
  /** Succeeds where the file is gone already. */
  remove(name: string): Promise<void>;
}

/** The SHA-256 of the bytes, and a part that makes the name unique. */
export const BLOB_NAME = /^[0-9a-f]{64}-[0-9a-f]{12}$/;

/** The same in a folder and in a bucket, so that any tool can copy one to the other. */
export const blobPath = (name: string): string => `${name.slice(0, 2)}/${name}`;
