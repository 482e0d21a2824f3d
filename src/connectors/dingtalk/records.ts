import { DateTime } from 'luxon';
import { z } from 'zod';
import { fingerprintOf } from '../../base/fingerprint.js';
import { cellOf, type Cell } from '../../sdk/families/tables/cells.js';
import type { Attachment, TableRecord } from '../../sdk/families/tables/records.js';
import type { Field, RawRecord } from './api.js';

const DATE_TYPES = ['date', 'createdTime', 'lastModifiedTime'];

const richText = z.object({ markdown: z.string() });
const fileSchema = z.object({
  filename: z.string(),
  url: z.string(),
  size: z.coerce.number().optional(),
  resourceId: z.string().optional(),
});

/** The link of an attached online document leads to its editor, not to a file. */
const isOnlineDocument = (url: string) => /^https:\/\/[^/]*docs\.dingtalk\.[a-z]+\/i\//.test(url);

export function attachmentsOf(fields: Field[], record: RawRecord): Attachment[] {
  const files = fields
    .filter(({ type }) => type === 'attachment')
    .flatMap(({ name }) => [record.fields[name]].flat())
    .flatMap((value) => fileSchema.safeParse(value).data ?? [])
    .filter(({ url }) => !isOnlineDocument(url));

  return files.map(({ filename: name, url, size, resourceId }, index) => {
    if (resourceId) return { id: resourceId, name, url, size };
    // Without an id a file is known by its name, and any edit of the record may have replaced it.
    const namesakes = files.slice(0, index).filter(({ filename }) => filename === name).length;
    return {
      id: fingerprintOf(name, namesakes),
      name,
      url,
      size,
      version: record.lastModifiedTime,
    };
  });
}

function shown({ type }: Field, value: unknown, zone: string): unknown {
  if (!DATE_TYPES.includes(type) || typeof value !== 'number') return value;
  return DateTime.fromMillis(value, { zone }).toFormat('yyyy-MM-dd HH:mm').replace(' 00:00', '');
}

function cellFor(label: string, value: unknown): Cell {
  const markdown = richText.safeParse(value).data?.markdown;
  return markdown === undefined ? cellOf(label, value) : { label, markdown };
}

export function toRecord(fields: Field[], record: RawRecord, zone: string): TableRecord {
  const values = fields.map((field) => ({
    label: field.name,
    value: shown(field, record.fields[field.name], zone),
  }));
  const { id, lastModifiedTime } = record;
  return {
    id,
    primary: values[0] ?? { value: undefined },
    updatedAt: lastModifiedTime ? new Date(lastModifiedTime).toISOString() : undefined,
    cells: values.map(({ label, value }) => cellFor(label, value)),
  };
}
