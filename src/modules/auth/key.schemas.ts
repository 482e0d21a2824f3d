import { z } from 'zod';
import { label, time } from '../../infra/http/route.js';

const role = z.enum(['admin', 'reader']);

const readerName = z.string().trim().min(1).max(500);

export const newKeySchema = z
  .strictObject({
    name: label.default('Unnamed key'),
    role: role.default('reader'),
    knowledgeBases: z
      .array(label)
      .min(1)
      .max(100)
      .nullish()
      .describe('Limits the key to these knowledge bases'),
    user: readerName.nullish().describe('Limits a reader key to what this person may read'),
    groups: z.array(readerName).max(1000).nullish().describe("The person's groups"),
    expiresAt: z.iso
      .datetime({ offset: true, error: 'Must be a time such as 2030-01-31T12:00:00Z', abort: true })
      .refine((at) => Date.parse(at) > Date.now(), 'Must be in the future')
      .nullish()
      .describe('When the key expires'),
  })
  .refine(({ role, user, groups }) => role === 'reader' || !(user ?? groups), {
    path: ['role'],
    error: 'Only a reader key can be bound to a user or groups',
  })
  .meta({ id: 'NewKey' });

export const keySchema = z
  .object({
    id: z.uuid(),
    name: z.string(),
    role,
    knowledgeBases: z.array(z.string()).nullable(),
    user: z.string().nullable(),
    groups: z.array(z.string()).nullable(),
    expiresAt: time.nullable(),
    hint: z.string().describe("The key's last characters"),
    createdAt: time,
  })
  .meta({ id: 'Key' });

export const createdKeySchema = keySchema
  .extend({ key: z.string().describe('The key itself. It is shown only in this answer') })
  .meta({ id: 'CreatedKey' });

export const callerSchema = z
  .object({
    role: z.enum(['operator', 'admin']),
    tenant: z.string().nullable().describe("The tenant's name. The operator has none"),
    knowledgeBases: z.array(z.string()).nullable().describe('Null unless the key is limited'),
  })
  .meta({ id: 'Caller' });

export type CallerView = z.infer<typeof callerSchema>;
export type NewKey = z.infer<typeof newKeySchema>;
export type KeyView = z.infer<typeof keySchema>;
export type CreatedKey = z.infer<typeof createdKeySchema>;
