import { randomUUID } from 'node:crypto';
import { unescape } from 'node:querystring';
import { ConnectorError } from '../../base/errors.js';
import type { Item } from '../../sdk/contract/connector.js';
import { childElements, findChild, ownText, parseXmlListing } from '../../sdk/text/xml-tree.js';
import type { XmlElement } from '../../sdk/text/xml-tree.js';
import { ARCHIVED } from './errors.js';

/** One page of blobs and folders, or of containers. */
export type Enumeration = { entries: XmlElement[]; nextMarker: string };

export function parseEnumeration(xml: string, url: string): Enumeration {
  const parts = [...parseXmlListing(xml, 'EnumerationResults', url)];
  const list = parts.find(({ name }) => name === 'Blobs' || name === 'Containers');
  const nextMarker = ownText(parts.find(({ name }) => name === 'NextMarker')).trim();
  if (!list) throw new ConnectorError('remote', `${url} answered without a list.`);
  if ([...parts, ...childElements(list)].some(({ name }) => name === 'Error')) {
    throw new ConnectorError('remote', `${url} answered with an error beside its list.`);
  }
  return { entries: childElements(list), nextMarker };
}

/** A name with characters that XML forbids comes percent-encoded. */
export function readEntryName(entry: XmlElement): string {
  const name = findChild(entry, 'Name');
  const text = ownText(name);
  if (!text) throw new ConnectorError('remote', 'Azure listed an entry without a name.');
  return name?.attributes.Encoded === 'true' ? unescape(text) : text;
}

/** URLs drop the segments `.` and `..`, which would then name another blob. */
export function blobUrl(containerUrl: string, name: string): string {
  const segments = name.split('/');
  const separator = segments.some((segment) => /^\.\.?$/.test(segment)) ? '%2F' : '/';
  return `${containerUrl}/${segments.map(encodeURIComponent).join(separator)}`;
}

/** A listing gives an ETag bare, a download in quotes. */
export const bareEtag = (etag?: string) => etag?.replaceAll('"', '');

/** Undefined for the empty blob that stands for a folder. */
export function blobItem(blob: XmlElement, containerUrl: string): Item | undefined {
  const key = readEntryName(blob);
  const properties = findChild(blob, 'Properties');
  const property = (name: string) => ownText(findChild(properties, name)) || undefined;
  const fields = childElements(findChild(blob, 'Metadata'));
  const size = Number(property('Content-Length') ?? 0);
  const isFolder =
    key.endsWith('/') ||
    property('ResourceType') === 'directory' ||
    fields.some((field) => /^hdi_isfolder$/i.test(field.name) && /^true$/i.test(ownText(field)));
  if (isFolder && size === 0) return undefined;

  // Without an ETag an edit could hide, so such a blob is read on every run.
  const fingerprint = bareEtag(property('Etag')) || randomUUID();
  const modified = Date.parse(property('Last-Modified') ?? '');
  const isArchived = property('AccessTier') === 'Archive';
  return {
    key,
    fingerprint,
    size,
    url: blobUrl(containerUrl, key),
    mediaType: property('Content-Type'),
    updatedAt: Number.isNaN(modified) ? undefined : new Date(modified).toISOString(),
    metadata: Object.fromEntries(fields.map((field) => [field.name, ownText(field)])),
    error: isArchived ? { code: 'archived', message: ARCHIVED } : undefined,
  };
}
