import { z } from 'zod';
import { destination, secret } from '../../contract/fields.js';
import { accessMapping } from '../../records/access-mapping.js';

const advanced = (description: string) => ({ description, advanced: true });
const name = z.string().regex(/^[^\0]+$/, 'Must not be empty or hold a NUL');
const names = z.array(name).min(1);

export function sqlConfig(defaultPort: number) {
  return z
    .strictObject({
      host: destination(z.string().trim().min(1), 'The name or address of the server.'),
      port: destination(z.int().min(1).max(65_535).default(defaultPort), "The server's port."),
      database: name.describe('The database to read.'),
      username: name.describe('A user that may select from the tables.'),
      password: secret("The user's password.").optional(),
      tls: destination(
        z.enum(['verify', 'require', 'none']).default('verify'),
        "verify checks the server's certificate and name, require only encrypts, none does neither.",
      ),
      ca: destination(
        z.string().includes('-----BEGIN CERTIFICATE-----').optional(),
        "The PEM certificate of the server's authority, where that is not a public one.",
      ).meta({ multiline: true }),
      tables: z
        .array(name)
        .default([])
        .describe('The tables and views to sync. Each row becomes a document.'),
      query: name
        .optional()
        .meta({ description: 'One SELECT statement, in place of tables.', multiline: true }),
      idColumns: names
        .optional()
        .describe('What identifies a row. The default is the primary key, else the column id.'),
      titleColumn: name
        .optional()
        .describe('The default is a column called title, name or subject, else the key.'),
      contentColumns: names
        .optional()
        .describe(
          'The fields of the text. The default is all but binary ones, updated-at and access.',
        ),
      contentFormat: z
        .enum(['text', 'markdown', 'html'])
        .default('text')
        .describe('The format of the text columns.'),
      metadataColumns: z
        .array(name)
        .default([])
        .describe("The columns to copy to the document's metadata."),
      accessColumns: accessMapping((description) => name.describe(description)).describe(
        'The columns that say who may read the row.',
      ),
      urlColumn: name.optional().describe('A column with a link to the row.'),
      updatedAtColumn: name
        .optional()
        .describe('A date, timestamp or Unix time of the last edit. With it, polls read less.'),
      overlapSeconds: z
        .int()
        .min(1)
        .max(31_536_000)
        .default(300)
        .meta(advanced('How far a poll reaches back. Keep it above your longest transaction.')),
      timeoutSeconds: z
        .int()
        .min(1)
        .max(86_400)
        .default(300)
        .meta(advanced('How long the server may take to produce the next rows.')),
      pageSize: z
        .int()
        .min(1)
        .max(10_000)
        .default(500)
        .meta(advanced('How many rows to read at a time.')),
    })
    .refine(({ tables, query }) => tables.length === 0 || query === undefined, {
      path: ['query'],
      error: 'Give tables or a query, not both',
    });
}

export type SqlConfig = z.infer<ReturnType<typeof sqlConfig>>;
