import { z } from 'zod';
import { HttpError } from '../../network/http-error.js';
import type { HttpClient } from '../../network/http.js';
import type { Content, Item } from '../../contract/connector.js';
import { ConnectorError } from '../../../base/errors.js';
import { oneFile } from '../../network/downloads.js';
import { attachmentKey, type Attachment } from './records.js';

const locatorSchema = z.object({ table: z.string(), record: z.string(), url: z.string() });

/** Downloads from the listing's URL. Once that has expired, `reread` gives the record's new ones. */
export async function downloadAttachment(
  files: HttpClient,
  item: Item,
  reread: (tableId: string, recordId: string) => Promise<Attachment[]>,
): Promise<Content> {
  const { table, record, url } = locatorSchema.parse(item.locator);
  try {
    return { body: (await files.stream({ url })).body };
  } catch (error) {
    const hasExpired = error instanceof HttpError && error.status < 429;
    if (!hasExpired) throw error;
  }
  const current = (await reread(table, record)).find(
    (file) => attachmentKey({ id: table }, { id: record }, file) === item.key,
  );
  if (!current) {
    throw new ConnectorError('not_found', `"${item.title}" is no longer attached to its record.`);
  }
  return { body: (await oneFile(files.stream({ url: current.url }))).body };
}
