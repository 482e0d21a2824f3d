import { ListBucketsCommand } from '@aws-sdk/client-s3';
import type { Choice } from '../../sdk/contract/connector.js';
import type { BucketClient } from './bucket-client.js';
import type { S3Config } from './config.js';
import { requestPage } from './list-page.js';

const MAX_FOLDER_PAGES = 10;

/** Buckets and folders. Many keys may list only one of the two, which is no error. */
export async function discover(client: BucketClient, config: S3Config): Promise<Choice[]> {
  if (!config.bucket) return listBuckets(client);
  const [buckets, folders] = await Promise.allSettled([
    listBuckets(client),
    listFolders(client, config),
  ]);
  const choices = [buckets, folders].flatMap((result) =>
    result.status === 'fulfilled' ? result.value : [],
  );
  if (choices.length === 0 && folders.status === 'rejected') throw folders.reason;
  return choices;
}

async function listBuckets(client: BucketClient): Promise<Choice[]> {
  const { Buckets = [] } = await client.list(
    'store',
    (sdk) => sdk.send(new ListBucketsCommand()),
    // The SDK refuses a whole answer for one odd date.
    (xml) => xml.replace(/<CreationDate>[^<]*<\/CreationDate>/g, ''),
  );
  return Buckets.flatMap(({ Name }) => (Name ? { field: 'bucket', value: Name, label: Name } : []));
}

async function listFolders(client: BucketClient, { bucket, prefix }: S3Config): Promise<Choice[]> {
  const request = { Bucket: bucket, Prefix: prefix, Delimiter: '/' };
  const folders: string[] = [];
  let token: string | undefined;
  for (let count = 0; count < MAX_FOLDER_PAGES; count++) {
    const page = await requestPage(client, { ...request, ContinuationToken: token });
    folders.push(...page.folders);
    token = page.nextToken;
    if (!token) break;
  }
  return folders.map((folder) => ({ field: 'prefix', value: folder, label: folder }));
}
