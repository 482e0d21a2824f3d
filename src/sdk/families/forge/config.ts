import { z } from 'zod';
import { syncGroups } from '../../contract/fields.js';
import { pageSize } from '../../parts/config.js';

const NAME = /^(?!(.*\/)?\.\.?(\/|$))[\w~.-]+(\/[\w.-]+)*\/([\w.-]+|\*)$/;

/** The fields that every forge's config has. `owner` is its word for what holds repositories. */
export const forgeFields = (owner: string) => ({
  repositories: z
    .array(z.string().trim().regex(NAME, `Write "${owner}/name", or "${owner}/*" for all of them`))
    .default([])
    .describe(`What to sync: "${owner}/name", or "${owner}/*" for all of them.`),
  branch: z
    .string()
    .regex(/^(?!.*\.\.)[^\s.]\S*$/, 'Must be the name of a branch')
    .optional()
    .describe("The branch whose files are synced, in place of each repository's default."),
  files: z.boolean().default(true).describe('Sync files.'),
  pageSize: pageSize(100),
});

/** For a forge that tells who may read a repository. */
export const forgeAccessFields = {
  permissions: z
    .boolean()
    .default(true)
    .describe("Turn each repository's visibility and members into access lists."),
  syncGroups: syncGroups("Each repository's members then form one group."),
};

export type ForgeConfig = z.infer<z.ZodObject<ReturnType<typeof forgeFields>>> &
  Partial<z.infer<z.ZodObject<typeof forgeAccessFields>>>;
