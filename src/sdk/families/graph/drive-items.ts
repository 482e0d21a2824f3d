import { z } from 'zod';
import type { Content, Item } from '../../contract/connector.js';
import { oneFile } from '../../network/downloads.js';
import { fingerprintOf } from '../../../base/fingerprint.js';
import { maybe, type GraphClient } from './client.js';

const text = maybe(z.string());
const facet = maybe(z.object({}));

const selected = z.object({
  id: z.string(),
  name: text,
  eTag: text,
  size: maybe(z.number()),
  webUrl: text,
  lastModifiedDateTime: text,
  parentReference: maybe(z.object({ id: text })),
  file: maybe(
    z.object({
      mimeType: text,
      hashes: maybe(z.object({ quickXorHash: text, sha256Hash: text, sha1Hash: text })),
    }),
  ),
  folder: facet,
  /** A OneNote notebook, which is a folder. */
  package: facet,
  root: facet,
  deleted: facet,
  /** A shortcut into another drive. */
  remoteItem: facet,
});

export const ITEM_FIELDS = Object.keys(selected.shape).join(',');
export const driveItem = selected.extend({
  '@microsoft.graph.sharedChanged': z.unknown().optional(),
});
export type DriveItem = z.infer<typeof driveItem>;

export const isFolder = (item: DriveItem): boolean =>
  Boolean(item.root ?? item.folder ?? item.package) && !item.remoteItem;

export const isFile = (item: DriveItem): boolean => Boolean(item.file) && !item.remoteItem;

export const keyOf = (driveId: string, itemId: string): string => `${driveId}/${itemId}`;

export const urlOf = (driveId: string, itemId: string): string =>
  `/drives/${encodeURIComponent(driveId)}/items/${encodeURIComponent(itemId)}`;

export function toItem(driveId: string, entry: DriveItem, path: string): Item {
  const { quickXorHash, sha256Hash, sha1Hash } = entry.file?.hashes ?? {};
  return {
    key: keyOf(driveId, entry.id),
    // Not `cTag`, which delta leaves out for business drives.
    fingerprint: fingerprintOf(quickXorHash ?? sha256Hash ?? sha1Hash ?? entry.eTag, entry.size),
    title: entry.name,
    url: entry.webUrl,
    path,
    mediaType: entry.file?.mimeType,
    size: entry.size,
    updatedAt: entry.lastModifiedDateTime,
    metadata: { path },
  };
}

/** Graph redirects to a signed URL on another host, and the client leaves the token behind. */
export async function contentOf(graph: GraphClient, { key }: Item): Promise<Content> {
  const [driveId = '', itemId = ''] = key.split('/');
  const url = urlOf(driveId, itemId);
  const signIn = () => graph.http.request({ url, query: { $select: 'id' } });
  const { body } = await oneFile(graph.http.stream({ url: `${url}/content` }), signIn);
  return { body };
}
