import { rm } from 'node:fs/promises';
import type { Service } from '../app/service.js';
import { keepKeyFile, readIfPresent } from '../infra/settings/data-folder.js';
import { Settings } from '../infra/settings/settings.js';
import { hashKey, KeysService } from '../modules/auth/keys.service.js';
import { TenantsService } from '../modules/auth/tenants.service.js';

export interface AdminKeyNote {
  /** What to tell the operator. */
  shown: string;
  /** What gives the key inside double quotes in a shell. */
  inShell: string;
}

const quoted = (path: string) => `'${path.replaceAll("'", "'\\''")}'`;

/** Generates the first admin key, and shows it that once. */
export async function ensureAdminKey({ app }: Service): Promise<AdminKeyNote> {
  const settings = app.get(Settings);
  if (settings.env.HEADWATER_ADMIN_KEY) {
    return { shown: 'as set in HEADWATER_ADMIN_KEY', inShell: '$HEADWATER_ADMIN_KEY' };
  }
  const keys = app.get(KeysService);
  const path = settings.inDataDir('admin.key');
  const saved = await readIfPresent(path);
  if (saved && (await keys.findCaller(hashKey(saved)))) {
    return { shown: `in ${path}`, inShell: `$(cat ${quoted(path)})` };
  }
  const tenantId = await app.get(TenantsService).ensure();
  if (await keys.hasAdminKey(tenantId)) {
    return {
      shown: 'use the one you saved, or run `headwater keys create --role admin`',
      inShell: '$KEY',
    };
  }
  const { key } = await keys.create(tenantId, { name: 'First admin key', role: 'admin' });
  await rm(path, { force: true });
  await keepKeyFile(path, key);
  return { shown: key, inShell: key };
}
