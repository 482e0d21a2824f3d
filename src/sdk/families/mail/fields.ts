import { z } from 'zod';

/** The config fields that every mail connector has. */
export const mailFields = {
  since: z
    .union([z.iso.date(), z.iso.datetime({ offset: true })], 'Must be a date such as 2025-01-31')
    .optional()
    .describe('Only mail that arrived on or after this date, such as 2025-01-31.'),
  attachments: z.boolean().default(true).describe('Sync attachments as documents of their own.'),
};
