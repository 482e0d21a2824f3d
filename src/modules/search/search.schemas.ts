import { z } from 'zod';
import { errorSchema } from '../../infra/http/api-error.js';
import { label } from '../../infra/http/route.js';
import { documentCountsSchema, fullChunkSchema } from '../documents/document.schemas.js';

export const MAX_QUERY_LENGTH = 4000;

const dateOrTime = z.union([z.iso.datetime({ offset: true }), z.iso.date()]);
const moment = z
  .string()
  .refine((text) => dateOrTime.safeParse(text).success, {
    error: 'Must be a date such as 2026-03-01, or a time such as 2026-03-01T09:00:00Z',
  })
  .optional()
  .describe('An ISO 8601 time, or a date, which means midnight UTC');

const mode = z.enum(['keyword', 'semantic', 'hybrid']);

export const queryText = z
  .string()
  .max(MAX_QUERY_LENGTH, `Must have at most ${MAX_QUERY_LENGTH} characters`)
  .regex(/\S/, 'Must not be empty')
  .describe('Plain text. No character in it has a special meaning');

const filterSchema = z.strictObject({
  sourceId: z
    .union([z.guid(), z.array(z.guid()).min(1).max(1000)], { error: 'Must be the id of a source' })
    .transform((given) => [given].flat())
    .optional()
    .describe('One source, or any of several'),
  updatedAfter: moment,
  updatedBefore: moment,
  metadata: z
    .record(z.string(), z.unknown())
    .refine((fields) => Object.keys(fields).length <= 50, 'Must have at most 50 fields')
    .optional()
    .describe(
      "Each value must equal the document's field of that name, or be in it if that field is a list",
    ),
});

export const searchRequestSchema = z
  .strictObject({
    knowledgeBase: label
      .optional()
      .describe(
        'The knowledge base to search. The default is `default`, or the only one that the key may read',
      ),
    query: queryText,
    limit: z.int().min(1).max(100).default(10),
    mode: mode
      .optional()
      .describe('How to search. The default is the best mode that the knowledge base supports'),
    user: z.string().optional().describe('Returns only what this user may read'),
    groups: z
      .union([z.string().transform((text) => text.split(',')), z.array(z.string())])
      .optional()
      .describe("The user's groups"),
    filter: filterSchema.default({}),
    highlight: z.boolean().default(false).describe('Adds `highlights` to each hit'),
  })
  .meta({ id: 'SearchRequest' });

const hitSchema = z
  .object({
    id: z.uuid(),
    score: z.number().describe('Higher is better. Scores can be compared only within one answer'),
    chunk: fullChunkSchema,
    highlights: z
      .array(z.object({ start: z.int(), end: z.int() }))
      .optional()
      .describe("Where the query's words stand in the text, in UTF-16 units"),
  })
  .meta({ id: 'Hit' });

export const hitsSchema = z
  .object({
    data: z.array(hitSchema),
    mode: mode.describe('How these hits were found'),
    warnings: z.array(errorSchema).describe('Why the answer may be worse than it should be'),
  })
  .meta({ id: 'Hits' });

export const knowledgeBaseSchema = z
  .object({
    name: z.string(),
    sources: z.int(),
    documents: documentCountsSchema,
    search: z.object({
      enabled: z.boolean(),
      pending: z.int().describe('How many changes to chunks have yet to be indexed'),
      error: errorSchema.optional().describe('Why indexing has stopped'),
    }),
  })
  .meta({ id: 'KnowledgeBase' });

export const knowledgeBasePatchSchema = z
  .strictObject({
    search: z.boolean().optional().describe('True builds the keyword index, and false drops it'),
  })
  .meta({ id: 'KnowledgeBasePatch' });

export type SearchRequest = z.output<typeof searchRequestSchema>;
export type Mode = z.infer<typeof mode>;
export type Hit = z.infer<typeof hitSchema>;
export type Hits = z.infer<typeof hitsSchema>;
export type KnowledgeBaseView = z.infer<typeof knowledgeBaseSchema>;
export type KnowledgeBasePatch = z.infer<typeof knowledgeBasePatchSchema>;
