import { z } from 'zod';
import { bearerAuth } from '../../sdk/auth/auth-config.js';
import { pageSize, reloadDays } from '../../sdk/parts/config.js';
import { httpUrl } from '../../sdk/contract/fields.js';

export const webflowConfig = z.strictObject({
  auth: z
    .discriminatedUnion('type', [bearerAuth])
    .describe("A site token, or an app's access token."),
  site: z
    .string()
    .min(1)
    .optional()
    .describe("The site's id or short name. Needed only if the token has access to several sites."),
  collections: z
    .array(z.string().min(1))
    .default([])
    .describe('Names, slugs or ids of the collections to sync. The default is all.'),
  reloadDays,
  baseUrl: httpUrl("Webflow's API.").default('https://api.webflow.com/v2').meta({ advanced: true }),
  pageSize: pageSize(100),
});

export type WebflowConfig = z.infer<typeof webflowConfig>;
