import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { GetObjectCommand, paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';

export const RCLONE_TRANSFERS = 64;

const clientOf = ({ endpoint, credentials }) =>
  new S3Client({
    endpoint,
    credentials: { ...credentials },
    region: 'us-east-1',
    forcePathStyle: true,
  });

export async function rclone({ endpoint, credentials }, bucket, folder) {
  const flags = [
    '--checksum',
    '--fast-list',
    '--transfers',
    String(RCLONE_TRANSFERS),
    '--config',
    '',
    '--s3-list-version',
    '2',
  ];
  const env = {
    PATH: process.env.PATH,
    RCLONE_S3_PROVIDER: 'Other',
    RCLONE_S3_ENDPOINT: endpoint,
    RCLONE_S3_ACCESS_KEY_ID: credentials.accessKeyId,
    RCLONE_S3_SECRET_ACCESS_KEY: credentials.secretAccessKey,
  };
  await promisify(execFile)('rclone', ['sync', ...flags, `:s3:${bucket}`, folder], { env });
}

export async function sdkListing(buckets, Bucket) {
  const keys = [];
  for await (const page of paginateListObjectsV2({ client: clientOf(buckets) }, { Bucket })) {
    keys.push(...page.Contents.map(({ Key }) => Key));
  }
  return keys;
}

export async function oneAtATime(buckets, Bucket) {
  const client = clientOf(buckets);
  for (const Key of await sdkListing(buckets, Bucket)) {
    await (await client.send(new GetObjectCommand({ Bucket, Key }))).Body.transformToString();
  }
}
