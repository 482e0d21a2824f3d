import { z } from 'zod';
import {
  checkTenant,
  graphAuthFields,
  graphDriveFields,
} from '../../sdk/families/graph/account.js';

export const SHAREPOINT_SCOPE = 'Sites.Read.All';

const site = z
  .string()
  .trim()
  .regex(/^(https?:\/\/)?[\w.-]+(\/.*|,[\w-]+,[\w-]+)?$/, "Must be a site's URL or id");

export const sharePointConfig = z
  .strictObject({
    ...graphAuthFields,
    sites: z
      .array(site)
      .default([])
      .describe('Site URLs or ids. The default is every site that the account can find.'),
    libraries: z
      .array(z.string().trim().min(1))
      .default([])
      .describe('Only these document libraries, by name or id. The default is all.'),
    ...graphDriveFields,
  })
  .superRefine(checkTenant);

export type SharePointConfig = z.infer<typeof sharePointConfig>;
