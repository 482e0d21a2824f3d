import { z } from 'zod';
import { label, time } from '../../infra/http/route.js';

const role = z.enum(['admin', 'reader']);

export const newKeySchema = z
  .strictObject({
    name: label.default('Unnamed key'),
    role: role.default('reader'),
    knowledgeBases: z.array(label).min(1).max(100).nullish().describe('Limits a reader to these'),
  })
  .refine(({ role, knowledgeBases }) => role === 'reader' || !knowledgeBases, {
    path: ['knowledgeBases'],
    error: 'Only a reader can be limited to knowledge bases',
  })
  .meta({ id: 'NewKey' });

export const keySchema = z
  .object({
    id: z.uuid(),
    name: z.string(),
    role,
    knowledgeBases: z.array(z.string()).nullable(),
    hint: z.string().describe("The key's last characters"),
    createdAt: time,
  })
  .meta({ id: 'Key' });

export const createdKeySchema = keySchema
  .extend({ key: z.string().describe('Shown this once') })
  .meta({ id: 'CreatedKey' });

export type NewKey = z.infer<typeof newKeySchema>;
export type KeyView = z.infer<typeof keySchema>;
export type CreatedKey = z.infer<typeof createdKeySchema>;
