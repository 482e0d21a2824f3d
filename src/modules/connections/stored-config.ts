import type { JsonObject } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import type { Database } from '../../infra/database/database.js';
import type { Sql } from '../../infra/database/sql.js';
import { setAt, valueAt, type Path } from '../../infra/secrets/config-marks.js';
import { changedDestination } from '../../infra/secrets/config-secrets.js';
import type { Vault } from '../../infra/secrets/vault.js';
import type { ConfigHome, Target } from './target.js';

/**
 * Not the row's own lock, which commits need: this one is held during a request for tokens. Take
 * it before the row's.
 */
export async function lockConfig(sql: Sql, id: string): Promise<void> {
  await sql.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [id]);
}

export async function writeConfig(
  sql: Sql,
  vault: Vault,
  { table, id }: ConfigHome,
  config: JsonObject,
) {
  await sql.query(`UPDATE ${table} SET encrypted_config = $2 WHERE id = $1`, [
    id,
    vault.encrypt(id, config),
  ]);
}

function withSecretsOf(giver: JsonObject, taker: JsonObject, paths: Path[]): JsonObject {
  const result = structuredClone(taker);
  for (const path of paths) setAt(result, path, valueAt(giver, path) ?? null);
  return result;
}

/** Changes the target's config as it is stored now, one worker at a time. */
export async function updateStoredConfig(
  database: Database,
  vault: Vault,
  target: Target,
  change: (stored: JsonObject) => Promise<JsonObject>,
): Promise<void> {
  const { connector, home, borrowed } = target;
  if (!home) {
    target.config = await change(target.config);
    return;
  }
  await database.transaction(async (sql) => {
    // Ending this transaction while the provider answers would lose a single-use token.
    await sql.query("SET LOCAL idle_in_transaction_session_timeout = '5min'");
    await lockConfig(sql, home.id);
    const [row] = await sql.query<{ encryptedConfig: string }>(
      `SELECT encrypted_config FROM ${home.table} WHERE id = $1`,
      [home.id],
    );
    const stored = row && vault.decrypt<JsonObject>(home.id, row.encryptedConfig);
    if (!stored || changedDestination(connector, stored, target.config)) {
      throw new ConnectorError('config', 'The config was changed while it was in use.');
    }
    target.config = await change(
      borrowed ? withSecretsOf(stored, target.config, borrowed) : stored,
    );
    const next = borrowed ? withSecretsOf(target.config, stored, borrowed) : target.config;
    await writeConfig(sql, vault, home, next);
  });
}
