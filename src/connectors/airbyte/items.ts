import pLimit from 'p-limit';
import { z } from 'zod';
import type { Stream } from '../../manifest/streams/stream.js';
import { stringifyJson } from '../../manifest/values/json.js';
import { valueAt } from '../../manifest/values/paths.js';
import { own, type Dict } from '../../manifest/values/value.js';
import type { Item, ItemFailure, Json, Page } from '../../sdk/contract/connector.js';
import { toErrorInfo } from '../../base/errors.js';
import { accessOf } from '../../sdk/records/access.js';
import { valueAt as fieldAt } from '../../base/field-path.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import type { RecordMapping } from '../../sdk/records/mapping-fields.js';
import { convertRecord } from '../../sdk/records/record-mapping.js';
import { webUrl } from '../../sdk/records/unlabelled-html.js';
import { isoTimeOf } from '../../base/time.js';
import type { SourceConfig } from './config.js';

/** The record is kept as text, since stored JSON would round its long integers. */
export const fileLocator = z.object({ stream: z.string(), record: z.string() });

const isBigInt = (value: unknown) => typeof value === 'bigint';

/** Integers beyond 2^53 become text, as in the records of other connectors. */
export const toJson = (value: unknown) =>
  JSON.parse(
    JSON.stringify(value, (_, field: unknown) => (isBigInt(field) ? String(field) : field)),
  ) as Json;

export const toMapping = ({ documents = {} }: SourceConfig, stream: Stream): RecordMapping =>
  own(documents, stream.name) ?? own(documents, '*') ?? {};

function idOf(record: Dict, stream: Stream, { idField }: RecordMapping): string {
  const values = idField
    ? [fieldAt(record, idField)]
    : stream.primaryKey.map((path) => valueAt(record, path));
  if (values.every((value) => value == null || value === '')) return fingerprintOf(record);
  const parts = values.map((value) =>
    typeof value === 'string' ? value : stringifyJson(value ?? null),
  );
  // Otherwise the keys (a/b, c) and (a, b/c) would be one.
  return parts
    .map((part) => (parts.length > 1 ? part.replace(/[%/]/g, encodeURIComponent) : part))
    .join('/');
}

async function toItem(
  record: Dict,
  stream: Stream,
  mapping: RecordMapping,
  key: string,
): Promise<Item | ItemFailure> {
  const mapped = await convertRecord(toJson(record), mapping, { key });
  if ('code' in mapped) return mapped;
  const stated = stream.document.describe(record);
  const cursorValue = stream.cursor && own(record, stream.cursor.field());
  const updatedAt =
    isoTimeOf(stated.updated_at) ??
    mapped.updatedAt ??
    (stream.cursor?.timeOf ? isoTimeOf(cursorValue) : undefined);
  const item = {
    ...mapped,
    title: stated.title ?? mapped.title,
    url: webUrl(stated.url) ?? mapped.url,
    updatedAt,
  };
  if (!stream.files) return item;

  const name = stream.files.nameOf(record);
  return {
    key,
    fingerprint: fingerprintOf(stated.fingerprint ?? record),
    title: item.title ?? name?.split('/').at(-1),
    url: item.url,
    updatedAt,
    metadata: item.metadata,
    path: name && `${stream.name}/${name}`,
    mediaType: stated.media_type,
    size: /^\d+$/.test(stated.size ?? '') ? Number(stated.size) : undefined,
    locator: { stream: stream.name, record: stringifyJson(record) },
  };
}

export async function toPage(
  records: Dict[],
  stream: Stream,
  mapping: RecordMapping,
  signal: AbortSignal,
): Promise<Page> {
  // One at a time, or a page of large records would queue ahead of every other source's.
  const inTurn = pLimit(1);
  async function entryOf(record: Dict): Promise<Item | ItemFailure> {
    const key = `${stream.name}/${idOf(record, stream, mapping)}`;
    try {
      const item = await inTurn(() => toItem(record, stream, mapping, key));
      const grants = await stream.document.grantsOf?.(record);
      return grants && !('code' in item) ? { ...item, access: accessOf(grants) } : item;
    } catch (error) {
      signal.throwIfAborted();
      return { key, ...toErrorInfo(error) };
    }
  }
  const entries = await Promise.all(records.map(entryOf));
  return {
    items: entries.filter((entry): entry is Item => !('code' in entry)),
    failed: entries.filter((entry) => 'code' in entry),
  };
}
