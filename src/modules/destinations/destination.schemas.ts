import { z } from 'zod';
import type { JsonObject } from '../../base/json.js';
import { errorSchema } from '../../infra/http/api-error.js';
import { pageQuery } from '../../infra/http/paging.js';
import { label, time } from '../../infra/http/route.js';

const object = (description: string) =>
  z.record(z.string(), z.unknown()).describe(description) as z.ZodType<JsonObject>;

const config = object("The store's settings, as the type's `configSchema` describes them");
const embedding = object(
  '`url`, `apiKey`, `model`, `dimensions`, `batchSize`, `batchTokens`, `concurrency`',
);
const externalId = label
  .nullable()
  .describe('Your own name for the destination, unique in the tenant');

export const newDestinationSchema = z
  .strictObject({
    type: label,
    name: label.optional(),
    externalId: externalId.optional(),
    knowledgeBase: label.default('default'),
    config,
    embedding,
    paused: z.boolean().default(false),
  })
  .meta({ id: 'NewDestination' });

export const destinationPatchSchema = z
  .strictObject({
    type: label.describe('This cannot be changed after the destination is created'),
    knowledgeBase: label.describe('This cannot be changed after the destination is created'),
    name: label,
    externalId,
    config: object('The fields that change. Null removes one'),
    embedding: object(
      'The fields that change. A new `url`, `model` or `dimensions` fills a new table',
    ),
  })
  .partial()
  .meta({ id: 'DestinationPatch' });

export const destinationDraftSchema = newDestinationSchema
  .extend({
    destinationId: z
      .guid()
      .optional()
      .describe('The saved destination whose secrets replace masked values'),
  })
  .meta({ id: 'DestinationDraft' });

export const destinationSchema = z
  .object({
    id: z.uuid(),
    externalId,
    name: z.string(),
    type: z.string(),
    knowledgeBase: z.string(),
    config,
    embedding,
    status: z.enum(['idle', 'syncing', 'paused', 'failing']),
    error: errorSchema.nullable(),
    pending: z
      .int()
      .describe(
        'How many changes have yet to be written to the store. It is 0 only once all work is done',
      ),
    counts: z.object({
      embedded: z.int().describe('How many texts the embedder has embedded'),
      updated: z.int().describe('How many rows were updated without a new embedding'),
      deleted: z.int(),
      failed: z.int().describe('How many chunks the embedder currently refuses'),
    }),
    serving: z
      .object({ model: z.string(), dimensions: z.int() })
      .nullable()
      .describe(
        'What the table holds. After a change of model, this describes the old table until the new one has caught up',
      ),
    createdAt: time,
  })
  .meta({ id: 'Destination' });

export const destinationsQuerySchema = z.strictObject({
  ...pageQuery,
  knowledgeBase: label.optional(),
  externalId: label.optional(),
});

export const removalQuerySchema = z.strictObject({
  drop: z.enum(['true', 'false']).optional().describe('Also drops the table or collection'),
});

export const failedChunkSchema = z
  .object({
    id: z.uuid(),
    documentId: z.uuid(),
    title: z.string(),
    error: errorSchema,
    failedAt: time,
  })
  .meta({ id: 'FailedChunk' });

export const estimateSchema = z
  .object({
    chunks: z.int().describe('How many chunks the knowledge base has'),
    texts: z
      .int()
      .describe('How many distinct texts among those chunks this model has not embedded yet'),
    tokens: z
      .int()
      .describe('How many `cl100k_base` tokens those texts have, with their titles and headings'),
  })
  .meta({ id: 'Estimate' });

export const destinationTypeSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    description: z.string(),
    configSchema: object('JSON Schema; secrets are `writeOnly`'),
    embeddingSchema: object('The JSON Schema of `embedding`'),
  })
  .meta({ id: 'DestinationType' });

export type NewDestination = z.infer<typeof newDestinationSchema>;
export type DestinationPatch = z.infer<typeof destinationPatchSchema>;
export type DestinationDraft = z.infer<typeof destinationDraftSchema>;
export type DestinationView = z.infer<typeof destinationSchema>;
export type DestinationsQuery = z.infer<typeof destinationsQuerySchema>;
export type RemovalQuery = z.infer<typeof removalQuerySchema>;
export type Estimate = z.infer<typeof estimateSchema>;
