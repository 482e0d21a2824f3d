import { z } from 'zod';
import { errorSchema } from '../../infra/http/api-error.js';
import { pageQuery, waitSeconds } from '../../infra/http/paging.js';
import { label, time } from '../../infra/http/route.js';

const names = z.array(z.string());

export const accessSchema = z
  .object({ public: z.boolean(), users: names, groups: names, domains: names })
  .meta({ id: 'Access' });

const status = z.enum(['ready', 'failed', 'skipped']);
const include = z.literal('text').optional().describe("`text` adds each document's Markdown");

const description = {
  title: z.string(),
  url: z.string().nullable(),
  metadata: z.record(z.string(), z.unknown()),
  access: accessSchema.nullable().describe('Who may read the document. Null if that is unknown'),
};

const warningSchema = z
  .object({
    code: z.string().describe('Such as `unread_pages`, `unread_part` or `ocr_pending`'),
    message: z.string(),
  })
  .meta({ id: 'Warning' });

export const documentSchema = z
  .object({
    id: z.uuid(),
    parentId: z
      .uuid()
      .nullable()
      .describe('The id of the archive or mail file that holds this document'),
    sourceId: z.uuid(),
    knowledgeBase: z.string(),
    key: z.string(),
    ...description,
    mediaType: z.string().nullable(),
    size: z.int().nullable(),
    fingerprint: z.string(),
    contentHash: z.string().nullable().describe('SHA-256 of the original'),
    hasOriginal: z
      .boolean()
      .describe('Whether the original of its text is kept, and can be downloaded'),
    status,
    error: errorSchema.nullable(),
    warnings: z
      .array(warningSchema)
      .describe('The parts that could not be read, or have not been read yet'),
    updatedAt: time.nullable().describe('When the document last changed, according to the remote'),
    syncedAt: time,
    text: z
      .string()
      .nullable()
      .optional()
      .describe('The Markdown, given with `include=text`. Null if the document never had any text'),
  })
  .meta({ id: 'Document' });

const locationSchema = z
  .object({
    pages: z.array(z.int()).length(2).describe('The first and the last page, counted from 1'),
    slide: z.int().describe("The slide's number, counted from 1"),
    sheet: z.string(),
    anchor: z.string().describe("The anchor of the chunk's heading"),
  })
  .partial()
  .meta({ id: 'ChunkLocation' });

const plainChunk = z.object({
  documentId: z.uuid(),
  text: z.string(),
  headings: names,
  ...description,
});

const chunkDetails = z.object({
  sourceId: z.uuid(),
  key: z.string(),
  updatedAt: time.nullable(),
  position: z.int().describe("The chunk's position in its document, counted from 0"),
  location: locationSchema,
  citationUrl: z
    .string()
    .nullable()
    .describe("The document's URL, with the page or the heading's anchor"),
  tokens: z.int().describe('How many `cl100k_base` tokens the text has'),
  textHash: z
    .string()
    .describe(
      'A hash of the title, the headings and the text. While it stays the same, so does the embedding',
    ),
  quoted: z.boolean().describe('Whether the chunk is the quoted history of a mail reply'),
});

/** As the feed gives it: with the details only for `detail=full`. */
export const chunkSchema = plainChunk.extend(chunkDetails.partial().shape).meta({ id: 'Chunk' });

export const fullChunkSchema = plainChunk.extend(chunkDetails.shape).meta({ id: 'FullChunk' });

export const listedChunkSchema = fullChunkSchema
  .extend({ id: z.uuid() })
  .meta({ id: 'ListedChunk' });

const commaList = z
  .union([z.string(), names])
  .transform((given) => (Array.isArray(given) ? given : given.split(',')));

export const documentsQuerySchema = z.strictObject({
  ...pageQuery,
  knowledgeBase: label.optional(),
  sourceId: z.guid().optional(),
  parentId: z.guid().optional().describe('Only the files inside this archive or mail file'),
  status: status.optional(),
  key: z.string().optional(),
  q: z
    .string()
    .max(500)
    .optional()
    .describe('Lists only documents with this text in their title or key'),
  user: z.string().optional().describe('Returns only what this user may read'),
  groups: commaList.optional().describe("The user's groups, comma-separated or repeated"),
  include,
});

export const documentQuerySchema = z.strictObject({ include });

export const changesQuerySchema = z.strictObject({
  ...pageQuery,
  knowledgeBase: label.default('default'),
  unit: z.enum(['document', 'chunk']).default('document'),
  detail: z
    .literal('full')
    .optional()
    .describe('With `unit=chunk`, adds what a citation needs, and sends a chunk when that changes'),
  wait: waitSeconds('there is a change'),
  include,
});

const upsert = { op: z.literal('upsert'), id: z.uuid() };

export const changeSchema = z
  .union([
    z.object({ ...upsert, document: documentSchema }).meta({ id: 'DocumentUpsert' }),
    z.object({ ...upsert, chunk: chunkSchema }).meta({ id: 'ChunkUpsert' }),
    z.object({ op: z.literal('delete'), id: z.uuid() }).meta({ id: 'Deletion' }),
  ])
  .meta({ id: 'Change' });

export const changesSchema = z
  .object({ data: z.array(changeSchema), nextCursor: z.string(), hasMore: z.boolean() })
  .meta({ id: 'Changes' });

export const documentCountsSchema = z
  .object({ total: z.int(), ready: z.int(), failed: z.int(), skipped: z.int() })
  .meta({ id: 'DocumentCounts' });

export type DocumentView = z.infer<typeof documentSchema>;
export type ChunkView = z.infer<typeof chunkSchema>;
export type FullChunk = z.infer<typeof fullChunkSchema>;
export type ListedChunk = z.infer<typeof listedChunkSchema>;
export type DocumentsQuery = z.infer<typeof documentsQuerySchema>;
export type DocumentQuery = z.infer<typeof documentQuerySchema>;
export type ChangesQuery = z.infer<typeof changesQuerySchema>;
export type ChangeView = z.infer<typeof changeSchema>;
export type Changes = z.infer<typeof changesSchema>;
