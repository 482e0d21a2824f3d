import { isAbsolute } from 'node:path';
import { z } from 'zod';

export const folderConfig = z.strictObject({
  path: z
    .string()
    .refine((path) => isAbsolute(path) && !path.includes('\0'), 'Must be an absolute path')
    .describe('A folder on the machine that runs Headwater, below HEADWATER_FOLDER_ROOTS'),
  pageSize: z
    .int()
    .min(1)
    .max(10_000)
    .default(1000)
    .meta({ description: 'How many files to list in one batch', advanced: true }),
});

export type FolderConfig = z.infer<typeof folderConfig>;
