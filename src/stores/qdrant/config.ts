import { z } from 'zod';
import { httpUrl, secret } from '../../sdk/contract/fields.js';

export const qdrantConfig = z.strictObject({
  url: httpUrl('The REST address, such as https://qdrant.example.com:6333.'),
  apiKey: secret('A key that may create collections.').optional(),
  collection: z
    .string()
    .max(200)
    .regex(/^(?!\.\.?$)[^<>:"/\\|?*\p{Cc}]+$/u, 'Must be a name without any of <>:"/\\|?*')
    .default('chunks')
    .describe(
      'The collection to write to. Headwater creates it as an alias, so the name must not exist yet.',
    ),
});

export type QdrantConfig = z.infer<typeof qdrantConfig>;
