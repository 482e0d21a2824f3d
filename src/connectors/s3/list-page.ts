import { unescape } from 'node:querystring';
import { ConnectorError } from '../../base/errors.js';
import { readUpTo, type BucketClient, type S3Request } from './bucket-client.js';
import { notS3 } from './errors.js';
import { elementsIn, textIn } from './xml.js';

export interface ListPage {
  /** The XML of each object. */
  objects: string[];
  folders: string[];
  /** Absent on the last page. */
  nextToken?: string;
  /** In its place, from a store that knows only the first version of ListObjects. */
  nextMarker?: string;
  decodeKey(key: string): string;
}

const MAX_PAGE_BYTES = 16 * 1024 * 1024;

/** One answer to ListObjectsV2. */
export function requestPage(
  client: BucketClient,
  { query, headers }: S3Request,
): Promise<ListPage> {
  // Keys can hold what XML cannot, so they are asked for URL-encoded.
  const request = { query: { 'list-type': '2', 'encoding-type': 'url', ...query }, headers };
  return client.get(request, async (response) => {
    return parsePage((await readUpTo(response, MAX_PAGE_BYTES)).toString(), client.origin);
  });
}

/** Strict about the frame, since whatever passes for an empty last page deletes documents. */
function parsePage(xml: string, origin: string): ListPage {
  const broken = (reason: string) => {
    return new ConnectorError(
      'remote',
      `${origin} sent a listing that ${reason}. Nothing was deleted.`,
    );
  };
  if (!xml.includes('<ListBucketResult')) throw notS3(origin, 'no listing in its answer');
  if (!xml.includes('</ListBucketResult>', xml.length - 256)) throw broken('breaks off');

  const isTruncated = textIn(xml, 'IsTruncated')?.trim().toLowerCase();
  const nextToken = isTruncated === 'false' ? undefined : textIn(xml, 'NextContinuationToken');

  // Some stores ignore the request to encode, and show it by leaving this out.
  const decodeKey = textIn(xml, 'EncodingType') === 'url' ? decodeForm : String;
  const objects = elementsIn(xml, 'Contents');
  const folders = elementsIn(xml, 'CommonPrefixes').map((folder) =>
    decodeKey(textIn(folder, 'Prefix') ?? ''),
  );
  if (objects.length + folders.length === 0 && Number(textIn(xml, 'KeyCount')) > 0) {
    throw broken('counts keys but holds none');
  }
  if (isTruncated === 'false' || nextToken) return { objects, folders, nextToken, decodeKey };

  const lastKey = isTruncated === 'true' && textIn(objects.at(-1) ?? '', 'Key');
  if (!lastKey) throw broken('neither ends nor says how it goes on');
  return { objects, folders, nextMarker: decodeKey(lastKey), decodeKey };
}

function decodeForm(key: string): string {
  return /[%+]/.test(key) ? unescape(key.replaceAll('+', ' ')) : key;
}
