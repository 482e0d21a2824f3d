import { hash } from 'node:crypto';
import { z } from 'zod';
import { fingerprintOf } from '../../../base/fingerprint.js';
import { httpUrl, secret } from '../../../sdk/contract/fields.js';

const advanced = (description: string) => ({ description, advanced: true });

export const embeddingConfig = z.strictObject({
  url: httpUrl('The base URL of an OpenAI-compatible API.').default('https://api.openai.com/v1'),
  apiKey: secret('The API key. Leave it out if the server needs none.').optional(),
  model: z
    .string()
    .trim()
    .min(1)
    .max(200)
    .describe('The embedding model, such as text-embedding-3-small.'),
  dimensions: z
    .int()
    .min(1)
    .max(16_000)
    .optional()
    .meta(advanced('Asks for shorter vectors, where the model can give them.')),
  batchSize: z.int().min(1).max(2048).default(100).meta(advanced('The most texts in a request.')),
  batchTokens: z
    .int()
    .min(1)
    .max(300_000)
    .default(100_000)
    .meta(advanced('The most tokens in a request. A longer text is sent alone.')),
  concurrency: z
    .int()
    .min(1)
    .max(32)
    .default(8)
    .meta(advanced('How many requests to send at the same time.')),
});

export type EmbeddingConfig = z.infer<typeof embeddingConfig>;

/** For the functions that mask and restore secrets. */
export const EMBEDDING = { config: embeddingConfig };

/** The query stays, as Azure takes its `api-version` there. */
export function toEndpoint({ url }: EmbeddingConfig): URL {
  const endpoint = new URL(url);
  const segments = endpoint.pathname.split('/').filter(Boolean);
  if (segments.at(-1) !== 'embeddings') segments.push('embeddings');
  endpoint.pathname = segments.join('/');
  return endpoint;
}

/** The address counts, as two servers can mean different models by one name. */
export function toModelKey(tenantId: string, config: EmbeddingConfig): string {
  const { origin, pathname } = toEndpoint(config);
  return fingerprintOf(tenantId, origin + pathname, config.model, config.dimensions);
}

/** What a vector is kept under. It is spelled as a UUID, which PostgreSQL stores in 16 bytes. */
export function toVectorKey(modelKey: string, textHash: string): string {
  const hex = hash('sha256', modelKey + textHash, 'hex').slice(0, 32);
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
