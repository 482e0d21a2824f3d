import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { Json, Page } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { pageGuard } from '../../sdk/paging/paging.js';
import { isDirectoryBucket } from './address.js';
import type { BucketClient } from './bucket-client.js';
import type { S3Config } from './config.js';
import { requestPage, type ListPage } from './list-page.js';
import { toItems, listsArchives } from './object-item.js';

// A key never expires, as a token can. But directory buckets list unordered and take only tokens.
const position = z.object({ after: z.string().optional(), token: z.string().optional() }).catch({});
type Position = z.infer<typeof position> & { marker?: string };

/** Each page is requested while the caller still works on the one before. */
export async function* listObjects(
  client: BucketClient,
  config: S3Config,
  checkpoint?: Json,
): AsyncGenerator<Page> {
  const guard = pageGuard('S3');
  const request = ({ after, token, marker }: Position) =>
    requestPage(client, {
      Bucket: config.bucket,
      Prefix: config.prefix,
      MaxKeys: config.pageSize,
      StartAfter: after,
      Marker: marker,
      ContinuationToken: token,
      OptionalObjectAttributes: listsArchives(config) ? ['RestoreStatus'] : undefined,
    });

  const start = position.parse(checkpoint);
  let next: Promise<ListPage> | undefined = request(start).catch((error: unknown) => {
    const isTokenRefused =
      start.token && error instanceof ConnectorError && error.code === 'config';
    if (isTokenRefused) return request({});
    throw error;
  });

  while (next) {
    const page: ListPage = await next;
    const { nextToken: token, nextMarker: marker } = page;
    next = guard(token ?? marker) ? request({ token, marker }) : undefined;
    // The failure is thrown when its page's turn comes, if the caller reads that far.
    next?.catch(() => {});
    // The request leaves on a later turn of the event loop, which the work on this page would delay.
    if (next) await sleep(1);

    const items = toItems(page, config);
    const after = items.at(-1)?.key;
    const resume = isDirectoryBucket(config) ? token && { token } : after && { after };
    yield resume ? { items, checkpoint: resume } : { items };
  }
}
