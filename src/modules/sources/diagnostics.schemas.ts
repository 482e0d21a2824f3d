import { z } from 'zod';
import { CAPABILITIES } from '../../sdk/contract/connector.js';
import { errorSchema } from '../../infra/http/api-error.js';
import { documentSchema } from '../documents/document.schemas.js';
import { configSchema, newSourceSchema } from './source.schemas.js';

export const connectorSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    description: z.string(),
    configSchema: z
      .record(z.string(), z.unknown())
      .describe('JSON Schema; secrets are `writeOnly`'),
    capabilities: z.array(z.enum(CAPABILITIES)),
    reloadEvery: z.string().describe("The default of its sources' `reloadEvery`"),
    folderField: z.string().nullable().describe('The field of the config that holds a folder'),
    redirectUri: z.string().nullable().describe('For OAuth: register this with the provider'),
  })
  .meta({ id: 'Connector' });

export const draftSchema = z
  .strictObject({
    config: configSchema,
    sourceId: z.guid().optional().describe('The saved source whose secrets replace masked values'),
  })
  .meta({ id: 'Draft' });

export const previewRequestSchema = draftSchema
  .extend({ filter: newSourceSchema.shape.filter, limit: z.int().min(1).max(20).default(5) })
  .meta({ id: 'PreviewRequest' });

export const testResultSchema = z
  .object({ ok: z.boolean(), error: errorSchema.optional() })
  .meta({ id: 'TestResult' });

export const previewedSchema = documentSchema
  .omit({
    id: true,
    parentId: true,
    sourceId: true,
    knowledgeBase: true,
    hasOriginal: true,
    syncedAt: true,
  })
  .meta({ id: 'PreviewedDocument' });

export const choiceSchema = z
  .object({
    field: z.string().describe('The field of the config that can take the value'),
    value: z.string(),
    label: z.string(),
    description: z.string().optional(),
  })
  .meta({ id: 'Choice' });

export const traceSchema = z
  .record(z.string(), z.unknown())
  .describe('`exchanges`, `records`, `state`, `schema` and, if the read failed, `error`')
  .meta({ id: 'Trace' });

export type Draft = z.infer<typeof draftSchema>;
export type PreviewRequest = z.infer<typeof previewRequestSchema>;
export type TestResult = z.infer<typeof testResultSchema>;
export type Previewed = z.infer<typeof previewedSchema>;
