import {
  CreateBucketCommand,
  DeleteBucketCommand,
  DeleteObjectCommand,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { randomUUID } from 'node:crypto';
import { CEPH_KEY } from './ceph.js';

const ceph = { endpoint: process.env.TEST_S3_ENDPOINT, key: CEPH_KEY };

/** `describe`, skipped where TEST_S3_ENDPOINT is `none`. */
export const describeWithCeph = ceph.endpoint === 'none' ? describe.skip : describe;

/** A new bucket, by default on the Ceph of global-setup.ts. `config` is that of an `s3` source. */
export async function createBucket({ endpoint, key } = ceph) {
  if (!endpoint)
    throw new Error('TEST_S3_ENDPOINT is not set. Run this suite with "npm run test:real".');
  const Bucket = `test-${randomUUID()}`;
  const client = new S3Client({
    endpoint,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials: { ...key },
    requestChecksumCalculation: 'WHEN_REQUIRED',
  });
  await client.send(new CreateBucketCommand({ Bucket }));
  const keys = new Set<string>();
  const remove = (Key: string) => client.send(new DeleteObjectCommand({ Bucket, Key }));

  return {
    client,
    config: { bucket: Bucket, endpoint, ...key },
    put(Key: string, Body: string | Buffer, extra = {}) {
      keys.add(Key);
      return client.send(new PutObjectCommand({ Bucket, Key, Body, ...extra }));
    },
    remove,
    /** Deletes the bucket, which must hold only what `put` wrote. */
    async destroy() {
      await Promise.all([...keys].map(remove));
      await client.send(new DeleteBucketCommand({ Bucket }));
    },
    close: () => client.destroy(),
  };
}
