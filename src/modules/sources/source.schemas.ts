import { z } from 'zod';
import { formatMegabytes } from '../../base/megabytes.js';
import type { ExtractionSettings } from '../../engine/extraction/settings.js';
import { errorSchema } from '../../infra/http/api-error.js';
import { pageQuery } from '../../infra/http/paging.js';
import { label, time } from '../../infra/http/route.js';
import type { JsonObject } from '../../sdk/contract/connector.js';
import { accessOf } from '../../sdk/records/access.js';
import { accessSchema, documentCountsSchema } from '../documents/document.schemas.js';
import { coverageSchema } from '../runs/coverage.js';
import { runSchema } from '../runs/run.schemas.js';
import { chunkingSchema, sourceMetadataSchema, urlTemplateSchema } from './citation.schemas.js';
import { durationSchema, scheduleSchema } from './schedule.schema.js';

const MAX_ITEM_BYTES = 2 * 1024 ** 3;

export const SOURCE_DEFAULTS = {
  externalId: null,
  knowledgeBase: 'default',
  schedule: { every: '15m' },
  reloadEvery: '24h',
  deletion: { maxPercent: 50, minCount: 10, snapshotEvery: '6h' },
  filter: { include: ['**'], exclude: [], maxBytes: 104_857_600, images: false },
  extraction: { ocr: 'auto', languages: ['eng'], archives: true } satisfies ExtractionSettings,
  chunking: { maxChars: 2000, maxTokens: null, overlapChars: 0, skipQuoted: false },
  metadata: null,
  urlTemplate: null,
  keepOriginals: true,
  access: null,
};

export const configSchema = z
  .record(z.string(), z.unknown())
  .describe(
    "The connector's settings, as its `configSchema` describes them",
  ) as z.ZodType<JsonObject>;

const globs = z.array(z.string().min(1).max(500)).max(200);

const reloadEvery = durationSchema
  .nullable()
  .describe('How often a polled source is listed in full. Null means never');

const deletion = z.strictObject({
  mode: z.enum(['guarded', 'always', 'never']),
  maxPercent: z.number().min(0).max(100),
  minCount: z.int().min(0),
  snapshotEvery: durationSchema,
});

const filter = z.strictObject({
  include: globs.min(1),
  exclude: globs,
  maxBytes: z
    .int()
    .min(1, 'Must be more than 0')
    .max(
      MAX_ITEM_BYTES,
      `Must be at most ${formatMegabytes(MAX_ITEM_BYTES)} (${MAX_ITEM_BYTES} bytes)`,
    ),
  images: z.boolean(),
});

const language = z
  .string()
  .regex(/^[a-z]{3}(_[a-z]{3,8}){0,2}$/, 'Must be a code such as eng or chi_sim');

const extraction = z.strictObject({
  ocr: z.enum(['auto', 'off']).describe('Reads scanned pages, and images where they are kept'),
  languages: z
    .array(language)
    .min(1)
    .max(8)
    .describe('The languages for OCR, such as `eng` or `deu`'),
  archives: z.boolean().describe('Makes documents of the files in archives and mail files'),
});

const names = z.array(z.string().min(1)).max(10_000);
export const fixedAccess = z
  .strictObject({ public: z.boolean(), users: names, groups: names, domains: names })
  .partial()
  .transform(accessOf)
  .describe('Who may read the documents for which the connector gives no access list');

const changeable = z
  .strictObject({
    name: label,
    externalId: label.nullable().describe('Your own name for the source, unique in the tenant'),
    knowledgeBase: label,
    config: configSchema,
    schedule: scheduleSchema.nullable(),
    reloadEvery,
    deletion: deletion
      .extend({ mode: deletion.shape.mode.nullable().describe("Null is the connector's default") })
      .partial(),
    filter: filter.partial(),
    extraction: extraction.partial(),
    chunking: chunkingSchema.partial().nullable(),
    metadata: sourceMetadataSchema,
    urlTemplate: urlTemplateSchema,
    keepOriginals: z.boolean(),
    access: fixedAccess.nullable(),
  })
  .partial();

export const newSourceSchema = changeable
  .extend({ type: z.string(), config: configSchema })
  .meta({ id: 'NewSource' });

export const sourcePatchSchema = changeable
  .extend({
    type: z.string().optional().describe('This cannot be changed after the source is created'),
  })
  .meta({ id: 'SourcePatch' });

const failureSchema = z
  .object({
    needsConsent: z.boolean().describe('Whether the provider refuses the stored consent'),
    runId: z
      .uuid()
      .nullable()
      .describe('The sync that failed. Null if that run has been cleared away'),
    error: errorSchema.nullable(),
  })
  .meta({ id: 'SourceFailure' });

export const sourceSchema = z
  .object({
    id: z.uuid(),
    name: z.string(),
    externalId: z.string().nullable(),
    type: z.string(),
    knowledgeBase: z.string(),
    config: configSchema,
    schedule: scheduleSchema.nullable(),
    reloadEvery,
    deletion,
    filter,
    extraction,
    chunking: chunkingSchema.nullable(),
    metadata: sourceMetadataSchema,
    urlTemplate: urlTemplateSchema,
    keepOriginals: z.boolean(),
    access: accessSchema.nullable(),
    status: z.enum(['idle', 'syncing', 'paused', 'held', 'failing', 'needs_consent']),
    awaitsConsent: z
      .boolean()
      .describe('Whether the status is `needs_consent` because consent has never been given'),
    failure: failureSchema
      .nullable()
      .describe('Why its syncs fail. A pause, a dry run or a cancelled run leaves this as it is'),
    coverage: coverageSchema,
    lastRun: runSchema.nullable(),
    nextRunAt: time.nullable(),
    documents: documentCountsSchema,
    held: z.int().describe('How many deletions are held for approval'),
    reindexAdvised: z
      .boolean()
      .describe(
        'Whether this version would extract some documents better, which needs a reindex to download them again',
      ),
    createdAt: time,
  })
  .meta({ id: 'Source' });

export const sourcesQuerySchema = z.strictObject({
  ...pageQuery,
  knowledgeBase: label.optional(),
  externalId: label.optional(),
});

export type NewSource = z.infer<typeof newSourceSchema>;
export type SourcePatch = z.infer<typeof sourcePatchSchema>;
export type SourceView = z.infer<typeof sourceSchema>;
export type SourcesQuery = z.infer<typeof sourcesQuerySchema>;
