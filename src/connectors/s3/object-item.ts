import { randomUUID } from 'node:crypto';
import type { Item } from '../../sdk/contract/connector.js';
import { isDirectoryBucket, resolveProvider } from './address.js';
import type { S3Config } from './config.js';
import type { ListedObject, ListPage } from './list-page.js';
import { encodeKey } from './signing.js';

const ARCHIVED = 'The object is archived. Restore it, and the next run reads it.';

/** Elsewhere a class called GLACIER may well be readable, and only a download tells. */
export const listsArchives = (config: S3Config) =>
  resolveProvider(config) === 'aws' && !isDirectoryBucket(config);

/** MinIO on a plain folder gives every file the same ETag of zeros, through every edit. */
const PLACEHOLDER = /^(0{8,}(-\d+)?)?$/;

/** An ETag is opaque: under multipart uploads or KMS it is no MD5. */
export function etagToFingerprint(etag: unknown): string | undefined {
  if (typeof etag !== 'string') return undefined;
  const bare = etag.replace(/^(W\/)?"|"$/g, '');
  return PLACEHOLDER.test(bare) ? undefined : bare;
}

/** The locator of an object that was listed without an ETag. */
export const NO_ETAG = 'no-etag';

/** With no date an edit could hide, so such an object is read on every run. */
function fingerprintWithoutEtag(size: number, modified: string | undefined): string {
  return modified ? `${size}-${modified}` : randomUUID();
}

export function toItems(page: ListPage, config: S3Config): Item[] {
  const items = page.objects.map((object) => toItem(object, config));
  // Consoles show folders by way of empty objects whose keys end in a slash.
  return items.filter(({ key }) => !key.endsWith('/'));
}

function toItem(object: ListedObject, config: S3Config): Item {
  const { Key: key, Size: size = NaN, modified } = object;
  const etag = etagToFingerprint(object.ETag);
  const item: Item = {
    key,
    fingerprint: etag ?? fingerprintWithoutEtag(size, modified),
    title: key.slice(key.lastIndexOf('/') + 1),
    url: `s3://${config.bucket}/${encodeKey(key)}`,
    size: Number.isSafeInteger(size) ? size : undefined,
    updatedAt: Number.isNaN(Date.parse(modified ?? '')) ? undefined : modified,
  };
  if (!etag) item.locator = NO_ETAG;
  if (listsArchives(config) && isArchived(object))
    item.error = { code: 'archived', message: ARCHIVED };
  return item;
}

function isArchived({ StorageClass, RestoreStatus }: ListedObject): boolean {
  const isCold = StorageClass === 'GLACIER' || StorageClass === 'DEEP_ARCHIVE';
  return isCold && !RestoreStatus?.RestoreExpiryDate;
}
