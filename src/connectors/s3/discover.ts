import type { Choice } from '../../sdk/contract/connector.js';
import { readUpTo, type BucketClient } from './bucket-client.js';
import type { S3Config } from './config.js';
import { requestPage } from './list-page.js';
import { elementsIn, textIn } from './xml.js';

const MAX_BUCKET_LIST_BYTES = 4 * 1024 * 1024;
const MAX_FOLDER_PAGES = 10;

/** Buckets and folders. Many keys may list only one of the two, which is no error. */
export async function discover(client: BucketClient, config: S3Config): Promise<Choice[]> {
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
  const xml = await client.get({ toStore: true }, (response) =>
    readUpTo(response, MAX_BUCKET_LIST_BYTES),
  );
  return elementsIn(xml.toString(), 'Bucket')
    .flatMap((bucket) => textIn(bucket, 'Name') ?? [])
    .map((name) => ({ field: 'bucket', value: name, label: name }));
}

async function listFolders(client: BucketClient, { prefix }: S3Config): Promise<Choice[]> {
  const folders: string[] = [];
  let token: string | undefined;
  for (let count = 0; count < MAX_FOLDER_PAGES; count++) {
    const page = await requestPage(client, {
      query: { prefix, delimiter: '/', 'continuation-token': token },
    });
    folders.push(...page.folders);
    token = page.nextToken;
    if (!token) break;
  }
  return folders.map((folder) => ({ field: 'prefix', value: folder, label: folder }));
}
