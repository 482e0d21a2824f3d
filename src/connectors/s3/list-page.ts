import { ListObjectsCommand, ListObjectsV2Command } from '@aws-sdk/client-s3';
import type { _Object, ListObjectsV2Output, ListObjectsV2Request } from '@aws-sdk/client-s3';
import { unescape } from 'node:querystring';
import type { BucketClient } from './bucket-client.js';
import { brokenListing, notS3 } from './errors.js';

/** Its key is decoded, and `modified` is the date as the store wrote it. */
export type ListedObject = _Object & { Key: string; modified?: string };

export interface ListPage {
  objects: ListedObject[];
  folders: string[];
  /** Absent on the last page. */
  nextToken?: string;
  /** In its place, from a store that knows only the first version of ListObjects. */
  nextMarker?: string;
}

/**
 * The SDK parses dates and refuses odd ones, but a fingerprint can hold a date as it was written.
 * So the date passes through the SDK under the name of a text field that we have no use for.
 */
const RENAMED: Record<string, string> = { LastModified: 'ChecksumType', ChecksumType: 'Unused' };
const RENAMED_TAG = /<(\/?)(LastModified|ChecksumType)\b/g;

const NAME = /(<(?:Key|Prefix)(?:\s[^<>]*)?(?<!\/)>)([^<]*(?:<!\[CDATA\[.*?(?:\]\]>|$)[^<]*)*)/gs;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const ESCAPED =
  /<!\[CDATA\[(.*?)(?:\]\]>|$)|&(?:(amp|lt|gt|quot|apos)|#(\d{1,6}|x[\da-fA-F]{1,5}));/gs;

export function requestPage(
  client: BucketClient,
  request: ListObjectsV2Request & { Marker?: string },
): Promise<ListPage> {
  // Keys can hold what XML cannot, so they are asked for URL-encoded.
  const input = { ...request, Prefix: request.Prefix || undefined, EncodingType: 'url' as const };
  return client.list(
    'bucket',
    async (sdk) => {
      const output = input.Marker
        ? await sdk.send(new ListObjectsCommand(input))
        : await sdk.send(new ListObjectsV2Command(input));
      return toPage(output, client.origin);
    },
    (xml) => prepareForSdk(xml, client.origin),
  );
}

/** The SDK takes any document for a listing, and any word but `true` for false. */
function prepareForSdk(xml: string, origin: string): string {
  if (!xml.includes('<ListBucketResult')) throw notS3(origin, 'no listing in its answer');
  if (!xml.includes('</ListBucketResult>', xml.length - 256))
    throw brokenListing(origin, 'breaks off');
  return xml
    .replace(NAME, protectName)
    .replace(/<IsTruncated[^<>]*>(?:([^<]*)<\/IsTruncated>)?/, (_element, text: string = '') =>
      /^\s*(true|false)\s*$/i.test(text) ? `<IsTruncated>${text.trim()}</IsTruncated>` : '',
    )
    .replace(RENAMED_TAG, (_tag, slash: string, name: string) => `<${slash}${RENAMED[name]}`);
}

/**
 * The SDK's parser would name another key: it turns a carriage return into a line feed, drops what
 * looks like an unknown entity, and cuts a character's number to 16 bits. So names pass it encoded.
 */
function protectName(_element: string, tag: string, xml: string): string {
  const name = xml.replace(ESCAPED, (_match, literal?: string, entity?: string, code?: string) => {
    return literal ?? ENTITIES[entity ?? ''] ?? String.fromCodePoint(Number(`0${code}`));
  });
  return tag + encodeURIComponent(name);
}

/** Strict about the end, since whatever passes for an empty last page deletes documents. */
function toPage(output: ListObjectsV2Output, origin: string): ListPage {
  const { Contents = [], CommonPrefixes = [], IsTruncated, KeyCount = 0 } = output;
  // Some stores ignore the request to encode, and show it by leaving this out.
  const isEncoded = output.EncodingType === 'url';
  const decode = (name: string) => (isEncoded ? decodeForm(unescape(name)) : unescape(name));
  const folders = CommonPrefixes.map(({ Prefix = '' }) => decode(Prefix));
  const objects = Contents.map((object) => {
    if (!object.Key) throw brokenListing(origin, 'has an object without a key');
    return Object.assign(object, { Key: decode(object.Key), modified: object.ChecksumType });
  });
  if (objects.length + folders.length === 0 && KeyCount > 0) {
    throw brokenListing(origin, 'counts keys but holds none');
  }

  if (IsTruncated === false) return { objects, folders };
  const nextToken = output.NextContinuationToken;
  if (nextToken) return { objects, folders, nextToken };
  const nextMarker = IsTruncated && objects.at(-1)?.Key;
  if (nextMarker) return { objects, folders, nextMarker };
  throw brokenListing(origin, 'is not complete, but has no token for the next page');
}

function decodeForm(key: string): string {
  return /[%+]/.test(key) ? unescape(key.replaceAll('+', ' ')) : key;
}
