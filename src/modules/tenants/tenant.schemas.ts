import { isAbsolute } from 'node:path';
import { z } from 'zod';
import { label } from '../../infra/http/route.js';
import { parseHostRule } from '../../sdk/network/allowed-hosts.js';

const host = z
  .string()
  .trim()
  .refine(parseHostRule, 'Must be a host, host:port, address or CIDR range, without a scheme');

const rights = {
  folderRoots: z
    .array(z.string().refine(isAbsolute, 'Must be an absolute path'))
    .max(1000)
    .describe("The folders on the server that the tenant's sources may read"),
  allowedHosts: z
    .array(host)
    .max(1000)
    .describe('The private hosts or address ranges that the tenant may reach'),
  hostIdentity: z
    .boolean()
    .describe("Whether the tenant's sources may use the server's cloud identity"),
};

export const newTenantSchema = z
  .strictObject({
    name: label,
    folderRoots: rights.folderRoots.default([]),
    allowedHosts: rights.allowedHosts.default([]),
    hostIdentity: rights.hostIdentity.default(false),
  })
  .meta({ id: 'NewTenant' });

export const tenantSchema = z
  .object({ id: z.uuid(), name: z.string(), ...rights })
  .meta({ id: 'Tenant' });

export const createdTenantSchema = tenantSchema
  .extend({
    adminKey: z.string().describe("The tenant's first admin key. It is shown only in this answer"),
  })
  .meta({ id: 'CreatedTenant' });

export type NewTenant = z.infer<typeof newTenantSchema>;
export type TenantView = z.infer<typeof tenantSchema>;
export type CreatedTenant = z.infer<typeof createdTenantSchema>;
