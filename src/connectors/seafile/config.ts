import { z } from 'zod';
import { httpUrl, secret } from '../../sdk/contract/fields.js';

export const seafileConfig = z
  .strictObject({
    url: httpUrl('The Seafile server, such as https://seafile.example.com.'),
    accountToken: secret("An account's API token, for any library that it can read.").optional(),
    libraryToken: secret("One library's API token, in place of an account's.").optional(),
    libraries: z
      .array(z.string().trim().min(1))
      .default([])
      .describe('Libraries by name or id. The default is all that the token can read.'),
    path: z.string().default('/').describe('Only this directory of each library.'),
    pageSize: z
      .int()
      .min(1)
      .default(1000)
      .meta({ description: 'How many files to list in one batch.', advanced: true }),
  })
  .refine(({ accountToken, libraryToken }) => Boolean(accountToken) !== Boolean(libraryToken), {
    path: ['accountToken'],
    error: 'Give either accountToken or libraryToken',
  });

export type SeafileConfig = z.infer<typeof seafileConfig>;
