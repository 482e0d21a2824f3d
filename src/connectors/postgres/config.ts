import { z } from 'zod';
import { sqlConfig } from '../../sdk/families/sql/config.js';

export const postgresConfig = sqlConfig(5432).safeExtend({
  keyNames: z.record(z.string(), z.string().min(1)).optional().meta({
    description:
      'The name that document keys use for each table that is given with its schema. It is filled in on first use.',
    advanced: true,
  }),
});

export type PostgresConfig = z.infer<typeof postgresConfig>;
