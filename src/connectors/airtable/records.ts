import { z } from 'zod';
import { cellOf, type Cell } from '../../sdk/families/tables/cells.js';
import type { Attachment, Table, TableRecord } from '../../sdk/families/tables/records.js';
import type { Field, RawRecord, TableSchema } from './api.js';

export type AirtableTable = Table & Omit<TableSchema, 'id'> & { tableId: string };

const files = z.array(
  z.object({ id: z.string(), filename: z.string(), url: z.string(), size: z.number().optional() }),
);
const computed = z.object({ result: z.object({ type: z.string() }) });

/** In JSON these hold record ids, fractions or seconds. As strings they read as on the screen. */
const SHOWN_AS_STRING = ['multipleRecordLinks', 'currency', 'percent', 'duration'];

export function readsBetterAsString({ type, options }: Field): boolean {
  return SHOWN_AS_STRING.includes(computed.safeParse(options).data?.result.type ?? type);
}

export const attachmentFields = (table: AirtableTable) =>
  table.fields.filter(({ type }) => type === 'multipleAttachments');

export function attachmentsIn(cells: unknown[]): Attachment[] {
  return cells
    .flatMap((cell) => files.safeParse(cell).data ?? [])
    .map(({ filename, ...file }) => ({ ...file, name: filename }));
}

export function attachmentsOf(table: AirtableTable, { fields }: RawRecord): Attachment[] {
  return attachmentsIn(attachmentFields(table).map(({ id }) => fields[id]));
}

function cellFor({ name, type }: Field, value: unknown): Cell {
  const isMarkdown = type === 'richText' && typeof value === 'string';
  return isMarkdown ? { label: name, markdown: value } : cellOf(name, value);
}

export function toRecord(table: AirtableTable, { id, fields }: RawRecord): TableRecord {
  const primary = table.fields.find((field) => field.id === table.primaryFieldId);
  return {
    id,
    primary: { label: primary?.name, value: fields[table.primaryFieldId] },
    url: `https://airtable.com/${table.id}/${id}`,
    cells: table.fields
      .filter(({ type }) => type !== 'button')
      .map((field) => cellFor(field, fields[field.id])),
  };
}
