import { only, type Sql } from '../../../infra/database/sql.js';
import { unwrap } from '../../../infra/secrets/open-vault.js';
import { Vault } from '../../../infra/secrets/vault.js';
import { readIfPresent } from '../../../infra/settings/data-folder.js';
import type { Settings } from '../../../infra/settings/settings.js';
import { allTables } from './catalog.js';
import type { Head } from './entries.js';

/** Unlike the start of a service, this generates no key where there is none. */
export async function checkSecretKey(settings: Settings, head: Head): Promise<void> {
  const saved = await readIfPresent(settings.inDataDir('secret.key'));
  const keys = settings.env.HEADWATER_SECRET_KEY ?? (saved ? [Buffer.from(saved, 'base64')] : []);
  if (keys.some((key) => unwrap(new Vault(key), head.wrappedKey) !== undefined)) return;
  const error = keys.length > 0 ? 'The secret key does not match' : 'There is no secret key for';
  throw new Error(
    `${error} this backup. Set HEADWATER_SECRET_KEY to the key that was in use at ` +
      `${head.createdAt}; a generated one is in secret.key in the old data folder.`,
  );
}

export function checkRelease({ migrations, version }: Head, known: string[]): void {
  if (migrations.every((name) => known.includes(name))) return;
  throw new Error(
    `A newer Headwater (${version}) wrote this backup. Upgrade Headwater to restore it.`,
  );
}

export async function checkTarget(sql: Sql): Promise<void> {
  if ((await allTables(sql)).length > 0) {
    throw new Error(
      'The database is not empty. Restore into a new database (DATABASE_URL) or a new data ' +
        'folder (HEADWATER_DATA_DIR), before Headwater first starts there.',
    );
  }
  const { major, encoding } = only(
    await sql.query<{ major: number; encoding: string }>(
      `SELECT current_setting('server_encoding') AS encoding,
              current_setting('server_version_num')::int / 10000 AS major`,
    ),
  );
  if (major >= 15 && encoding === 'UTF8') return;
  throw new Error(`The database is PostgreSQL ${major} in ${encoding}. Use 15 or newer, in UTF8.`);
}
