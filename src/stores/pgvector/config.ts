import { z } from 'zod';
import { destination, secret } from '../../sdk/contract/fields.js';

export const TLS_BY_SSL_MODE: Record<string, 'none' | 'require' | 'verify' | 'prefer'> = {
  disable: 'none',
  allow: 'prefer',
  prefer: 'prefer',
  require: 'require',
  'verify-ca': 'verify',
  'verify-full': 'verify',
};

/** PostgreSQL cuts a longer name short, which could make it another table's. */
const identifier = z
  .string()
  .regex(/^[^\0]+$/, 'Must not be empty or hold a NUL')
  .refine((name) => Buffer.byteLength(name) <= 63, 'Must be at most 63 bytes long');

const url = z
  .url({
    protocol: /^postgres(ql)?$/,
    hostname: /./,
    error: 'Must be a URL such as postgresql://user:password@host/database',
    abort: true,
  })
  .refine((text) => new URL(text).username !== '', 'Must name a user')
  .refine(
    (text) => Object.hasOwn(TLS_BY_SSL_MODE, new URL(text).searchParams.get('sslmode') ?? 'prefer'),
    `Its sslmode must be one of ${Object.keys(TLS_BY_SSL_MODE).join(', ')}`,
  )
  .meta({ examples: ['postgresql://'] });

export const pgvectorConfig = z.strictObject({
  url: destination(url, 'postgresql://user:password@host/database, with an optional sslmode.'),
  table: identifier
    .default('chunks')
    .describe('The table to write to. Headwater creates it, so it must not exist yet.'),
  schema: identifier.optional().meta({
    description: "The table's schema. The default is the first one in the user's search path.",
    advanced: true,
  }),
  password: secret('The password, in place of the one in the URL.')
    .optional()
    .meta({ advanced: true }),
  ca: destination(
    z.string().includes('-----BEGIN CERTIFICATE-----').optional(),
    "The PEM certificate of the server's authority, where that is not a public one.",
  ).meta({ multiline: true, advanced: true }),
  index: z.enum(['hnsw', 'none']).default('hnsw').meta({
    description: 'Without an index, every search is exact and reads all rows.',
    advanced: true,
  }),
});

export type PgvectorConfig = z.infer<typeof pgvectorConfig>;
