import { z } from 'zod';
import { label } from '../../infra/http/route.js';
import { newDestinationSchema } from '../destinations/destination.schemas.js';
import { newSourceSchema } from '../sources/source.schemas.js';

const MAX_SOURCES = 5000;
const MAX_DESTINATIONS = 100;

const declaredSourceSchema = newSourceSchema.extend({ externalId: label });
const declaredDestinationSchema = newDestinationSchema.extend({
  externalId: label,
  paused: z.boolean().optional(),
});

export const applyRequestSchema = z
  .strictObject({
    sources: z.array(declaredSourceSchema).max(MAX_SOURCES).optional(),
    destinations: z.array(declaredDestinationSchema).max(MAX_DESTINATIONS).optional(),
    dryRun: z.boolean().optional().describe('Returns the plan without changing anything'),
    prune: z
      .boolean()
      .optional()
      .describe('Deletes what an earlier `apply` created, if this request leaves it out'),
  })
  .meta({ id: 'ApplyRequest' });

const changeSchema = z.object({
  path: z.string(),
  from: z.unknown().optional().describe('Secrets are masked'),
  to: z.unknown().optional(),
});

const stepSchema = z
  .object({
    action: z.enum(['create', 'update', 'delete', 'unchanged']),
    kind: z.enum(['source', 'destination']),
    externalId: z.string(),
    type: z.string(),
    id: z.uuid().nullable().describe('Null for what a dry run would create'),
    changes: z.array(changeSchema),
  })
  .meta({ id: 'PlanStep' });

export const planSchema = z.object({ steps: z.array(stepSchema) }).meta({ id: 'Plan' });

export type DeclaredSource = z.infer<typeof declaredSourceSchema>;
export type DeclaredDestination = z.infer<typeof declaredDestinationSchema>;
export type ApplyRequest = z.infer<typeof applyRequestSchema>;
export type FieldChange = z.infer<typeof changeSchema>;
export type PlanStep = z.infer<typeof stepSchema>;
export type Plan = z.infer<typeof planSchema>;
