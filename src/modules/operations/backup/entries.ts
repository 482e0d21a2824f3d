import { z } from 'zod';
import { BLOB_NAME } from '../../documents/blobs/blob-backend.js';

const headSchema = z.object({
  kind: z.literal('head'),
  version: z.string(),
  createdAt: z.string(),
  /** The tables are as these migrations left them. */
  migrations: z.array(z.string()),
  /** The data key, encrypted with a secret key that the backup does not hold. */
  wrappedKey: z.string(),
});

/** Its body is in the text format of PostgreSQL's COPY, which every major version reads. */
const tableSchema = z.object({
  kind: z.literal('table'),
  name: z.string(),
  columns: z.array(z.string()),
});

const sequenceSchema = z.object({
  kind: z.literal('sequence'),
  name: z.string(),
  value: z.string(),
});

const originalSchema = z.object({ kind: z.literal('original'), name: z.string().regex(BLOB_NAME) });

/** A backup has them in this order. */
export const entrySchema = z.discriminatedUnion('kind', [
  headSchema,
  tableSchema,
  sequenceSchema,
  originalSchema,
  z.object({ kind: z.literal('end') }),
]);

export type Entry = z.infer<typeof entrySchema>;
export type Head = z.infer<typeof headSchema>;
export type Table = Omit<z.infer<typeof tableSchema>, 'kind'>;
export type Sequence = Omit<z.infer<typeof sequenceSchema>, 'kind'>;

export interface Section {
  entry: Entry;
  body?: AsyncIterable<Buffer> | Iterable<Buffer>;
}
