import { z } from 'zod';
import { notFound, parseOrRefuse } from '../infra/http/api-error.js';
import { label } from '../infra/http/route.js';
import { newKeySchema, type KeyView } from '../modules/auth/key.schemas.js';
import { KeysService } from '../modules/auth/keys.service.js';
import { DEFAULT_TENANT, TenantsService } from '../modules/auth/tenants.service.js';
import { printable } from './terminal.js';
import { withService } from './with-service.js';

export interface KeyOptions {
  tenant: string;
  json?: boolean;
  name?: string;
  role?: string;
  knowledgeBase?: string[];
  user?: string;
  group?: string[];
  expiresAt?: string;
}

function withTenant<T>(name: string, work: (keys: KeysService, tenantId: string) => Promise<T>) {
  return withService(async ({ app }) => {
    const tenants = app.get(TenantsService);
    const tenantId = await (name === DEFAULT_TENANT ? tenants.ensure() : tenants.findId(name));
    if (!tenantId) throw notFound('tenant');
    return work(app.get(KeysService), tenantId);
  });
}

export async function createKey({ tenant, json, ...options }: KeyOptions) {
  const { name, role, knowledgeBase: knowledgeBases, user, group: groups, expiresAt } = options;
  const wanted = parseOrRefuse(newKeySchema, {
    name,
    role,
    knowledgeBases,
    user,
    groups,
    expiresAt,
  });
  const tenantName = parseOrRefuse(label, tenant, ['tenant']);
  const created = await withService(async ({ app }) => {
    const tenantId = await app.get(TenantsService).ensure(tenantName);
    return app.get(KeysService).create(tenantId, wanted);
  });
  console.error(
    `Created the ${created.role} key ${created.id}. Save it now, as it is not shown again.`,
  );
  console.log(json ? JSON.stringify(created) : created.key);
}

export async function listKeys({ tenant, json }: KeyOptions): Promise<void> {
  const all: KeyView[] = [];
  await withTenant(tenant, async (keys, tenantId) => {
    let cursor: string | undefined;
    do {
      const page = await keys.list({ tenantId }, { limit: 1000, cursor });
      all.push(...page.data);
      cursor = page.nextCursor ?? undefined;
    } while (cursor);
  });
  if (json) return console.log(JSON.stringify(all));
  for (const { id, role, hint, name, knowledgeBases, user, groups, expiresAt } of all) {
    const limits = [knowledgeBases, user, groups, expiresAt && `until ${expiresAt}`]
      .flat()
      .filter(Boolean);
    const limit = limits.length > 0 ? ` (${limits.join(', ')})` : '';
    console.log(printable(`${id}  ${role.padEnd(6)}  …${hint}  ${name}${limit}`));
  }
}

export async function revokeKey(id: string, { tenant }: KeyOptions): Promise<void> {
  parseOrRefuse(z.guid('Must be an id as `headwater keys list` shows it'), id, ['id']);
  await withTenant(tenant, (keys, tenantId) => keys.revoke({ tenantId }, id));
  console.error(`Revoked ${id}.`);
}
