import { z } from 'zod';
import { storableText } from '../../../base/storable.js';
import { waitSeconds } from '../../../infra/http/paging.js';
import type { JsonObject } from '../../../sdk/contract/connector.js';
import { fixedAccess } from '../source.schemas.js';

const MAX_KEY_CHARS = 1024;

export const keySchema = z
  .string()
  .min(1)
  .max(MAX_KEY_CHARS)
  .refine((key) => storableText(key) === key, 'Must be valid Unicode text without NUL characters');

export const uploadQuerySchema = z.strictObject({ wait: waitSeconds('the document is read') });

export const descriptionSchema = z
  .strictObject({
    title: z.string().max(1000),
    url: z.url({ protocol: /^(?!javascript$|data$|vbscript$)/ }).max(4000),
    metadata: z.record(z.string(), z.unknown()) as z.ZodType<JsonObject>,
    access: fixedAccess,
  })
  .partial();

export const pendingUploadSchema = z
  .object({
    id: z.uuid().describe("The document's id"),
    sourceId: z.uuid(),
    key: z.string(),
    status: z.literal('pending'),
    runId: z.uuid().describe('The run that reads the file'),
  })
  .meta({ id: 'PendingUpload' });

const file = { type: 'string', format: 'binary' };
const text = (description: string) => ({ type: 'string', description });

/** For the OpenAPI document. */
export const UPLOAD_BODY = {
  required: true,
  content: {
    'application/octet-stream': { schema: file },
    'multipart/form-data': {
      schema: {
        type: 'object',
        required: ['file'],
        properties: {
          file,
          title: text("The document's title, in place of the file's name"),
          url: text('The URL that citations link to'),
          metadata: text('A JSON object'),
          access: text('An access list, as JSON'),
        },
      },
    },
  },
};

export type UploadQuery = z.infer<typeof uploadQuerySchema>;
export type PendingUpload = z.infer<typeof pendingUploadSchema>;
