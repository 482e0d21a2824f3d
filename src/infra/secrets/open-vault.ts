import { randomBytes } from 'node:crypto';
import type { Database } from '../database/database.js';
import { only } from '../database/sql.js';
import { keepKeyFile, readIfPresent } from '../settings/data-folder.js';
import type { Settings } from '../settings/settings.js';
import type { KeyringRepository } from './keyring.repository.js';
import { KEY_BYTES, Vault } from './vault.js';

const OWNER = 'keyring';

const newKey = () => randomBytes(KEY_BYTES).toString('base64');

async function secretKeys(settings: Settings): Promise<Buffer[]> {
  if (settings.env.HEADWATER_SECRET_KEY) return settings.env.HEADWATER_SECRET_KEY;
  const path = settings.inDataDir('secret.key');
  const key = (await readIfPresent(path)) ?? (await keepKeyFile(path, newKey()));
  return [Buffer.from(key, 'base64')];
}

export function unwrap(wrapper: Vault, wrappedKey: string): string | undefined {
  try {
    return wrapper.decrypt<string>(OWNER, wrappedKey);
  } catch {
    return undefined;
  }
}

/**
 * Secrets are encrypted with a data key, and that with the first secret key. Rotating the secret
 * key therefore rewrites one row.
 */
export async function openVault(
  database: Database,
  keyring: KeyringRepository,
  settings: Settings,
): Promise<Vault> {
  const wrappers = (await secretKeys(settings)).map((key) => new Vault(key));
  const first = only(wrappers);
  const wrappedKey = await keyring.findOrInsert(database, first.encrypt(OWNER, newKey()));

  for (const wrapper of wrappers) {
    const dataKey = unwrap(wrapper, wrappedKey);
    if (dataKey === undefined) continue;
    if (wrapper !== first) await keyring.replace(database, first.encrypt(OWNER, dataKey));
    return new Vault(Buffer.from(dataKey, 'base64'));
  }
  throw new Error(
    'HEADWATER_SECRET_KEY does not match this database. Set it to the key that the database was ' +
      'last used with; a generated one is in secret.key in the data folder.',
  );
}
