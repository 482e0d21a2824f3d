import type { BigIntStats } from 'node:fs';
import type { Item } from '../../sdk/contract/connector.js';
import { toRawPath, readable, urlEncoded, type RawPath } from './raw-path.js';

/** Tools can put the modification time back, but not the change time. */
export function fingerprintOfFile({ size, mtimeNs, ctimeNs, ino }: BigIntStats): string {
  return [size, mtimeNs, ctimeNs, ino].map((number) => number.toString(36)).join('-');
}

/** `folderUrl` ends with a slash. */
export function toItem(relative: RawPath, stats: BigIntStats, folderUrl: string): Item {
  const key = readable(relative);
  const item: Item = {
    key,
    fingerprint: fingerprintOfFile(stats),
    title: key.slice(key.lastIndexOf('/') + 1),
    url: folderUrl + urlEncoded(relative),
    size: Number(stats.size),
    updatedAt: Number.isNaN(stats.mtime.getTime()) ? undefined : stats.mtime.toISOString(),
  };
  if (key.includes('\uFFFD')) item.locator = relative;
  return item;
}

export function relativePathOf({ key, locator }: Item): RawPath {
  return typeof locator === 'string' ? locator : toRawPath(key);
}
