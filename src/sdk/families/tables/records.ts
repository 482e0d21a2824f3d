import type { Item } from '../../contract/connector.js';
import type { Part } from '../../parts/part.js';
import { fingerprintOf } from '../../../base/fingerprint.js';
import { inlineItem } from '../../records/inline-item.js';
import { oneLine } from '../../records/unlabelled-html.js';
import { convertCells, readable, type Cell } from './cells.js';

const LONGEST_TITLE = 200;

export interface Table extends Part {
  name: string;
}

export interface Attachment {
  /** The same in every listing. */
  id: string;
  name: string;
  size?: number;
  /** Expires, so it is neither stored nor part of a fingerprint. */
  url: string;
  /** Where a new file can take the id of an old one. */
  version?: number;
}

export interface TableRecord {
  id: string;
  /** The field that names the record. */
  primary: { label?: string; value: unknown };
  url?: string;
  updatedAt?: string;
  cells: Cell[];
  attachments?: Attachment[];
}

type Identified = { id: string };

export const recordKey = (table: Identified, record: Identified) => `${table.id}/${record.id}`;

export function attachmentKey(table: Identified, record: Identified, file: Identified): string {
  return `${recordKey(table, record)}/${file.id}`;
}

/** A record as one Markdown document, and a document for each of its attachments. */
export async function itemsOfRecord(table: Table, record: TableRecord): Promise<Item[]> {
  const key = recordKey(table, record);
  const primary = oneLine(readable(record.primary.value).join(', '));
  const title = [...primary].slice(0, LONGEST_TITLE).join('') || `${table.name} ${record.id}`;
  // The heading holds the primary field, unless it had to be cut.
  const cells = record.cells.filter(
    ({ label }) => label !== record.primary.label || title !== primary,
  );
  const { url, updatedAt } = record;

  const files = (record.attachments ?? []).map((file) => ({
    key: attachmentKey(table, record, file),
    fingerprint: fingerprintOf(file.id, file.size, file.version),
    title: file.name,
    path: `${key}/${file.name}`,
    size: file.size,
    url,
    metadata: { table: table.name, parent: key },
    locator: { table: table.id, record: record.id, url: file.url },
  }));
  const described = { key, title, url, updatedAt, metadata: { table: table.name } };
  return [await inlineItem(described, () => convertCells(title, cells, url)), ...files];
}
