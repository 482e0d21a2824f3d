import type { Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import { BucketClient } from './bucket-client.js';
import type { S3Config } from './config.js';
import { discover } from './discover.js';
import { download } from './download.js';
import { requestPage } from './list-page.js';
import { listObjects } from './listing.js';

export function connectS3(config: S3Config, context: ConnectorContext): Connection {
  const client = new BucketClient(config, context);
  return {
    concurrency: config.concurrency,
    async test() {
      await requestPage(client, { Bucket: config.bucket, Prefix: config.prefix, MaxKeys: 1 });
    },
    load: (checkpoint) => listObjects(client, config, checkpoint),
    fetch: (item) => download(client, item),
    discover: () => discover(client, config),
  };
}
