import { existsSync } from 'node:fs';
import { to as copyTo } from 'pg-copy-streams';
import { dataLayout } from '../../../infra/database/embedded/layout.js';
import { only, type Sql } from '../../../infra/database/sql.js';
import { BlobBackends } from '../../documents/blobs/blob-backends.js';
import { version } from '../../../base/version.js';
import type { Settings } from '../../../infra/settings/settings.js';
import { BLOBS_LOCK } from '../../../infra/database/advisory-locks.js';
import { allTables, lastingTables, quoted, usedSequences, withColumns } from './catalog.js';
import { withConnection, type Connection } from './connection.js';
import type { Head, Section } from './entries.js';
import { originalSections, spoolFor } from './originals.js';
import { writeSections } from './write-file.js';

export interface BackupSummary {
  documents: number;
  originals: number;
  /** Originals that documents refer to and that this process cannot find. */
  missing: number;
}

const nothingThere = (place: string) =>
  new Error(`${place} holds no Headwater data. Check DATABASE_URL and HEADWATER_DATA_DIR.`);

/** From here on the connection sees one moment, whose tables and originals stay as they are. */
async function takeSnapshot(sql: Sql): Promise<void> {
  const names = (await allTables(sql)).map(({ name }) => name);
  if (!names.includes('headwater_keyring')) throw nothingThere('The database');
  await sql.query('SELECT pg_advisory_lock_shared($1)', [BLOBS_LOCK]);
  await sql.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
  // A table that a migration rewrote would look empty to an older snapshot.
  await sql.query(`LOCK ${names.map(quoted).join(', ')} IN ACCESS SHARE MODE`);
}

async function readHead(sql: Sql): Promise<Head> {
  const stored = await sql.query<Pick<Head, 'migrations' | 'wrappedKey'>>(
    `SELECT ARRAY(SELECT name::text FROM migrations ORDER BY id) AS migrations, wrapped_key
     FROM headwater_keyring`,
  );
  return { kind: 'head', version, createdAt: new Date().toISOString(), ...only(stored) };
}

async function* databaseSections(connection: Connection): AsyncIterable<Section> {
  yield { entry: await readHead(connection) };
  for (const table of await lastingTables(connection)) {
    const rows = connection.client.query(copyTo(`COPY ${withColumns(table)} TO STDOUT`));
    // The reader comes a moment later, and meets an error then.
    yield { entry: { kind: 'table', ...table }, body: rows.on('error', () => undefined) };
  }
  for (const sequence of await usedSequences(connection)) {
    yield { entry: { kind: 'sequence', ...sequence } };
  }
}

export async function countDocuments(sql: Sql): Promise<number> {
  const rows = await sql.query<{ count: number }>(
    'SELECT coalesce(sum(ready_count + failed_count + skipped_count), 0)::float AS count FROM sources',
  );
  return only(rows).count;
}

/** Safe beside a running service, of this release or an older one. */
export async function backUp(
  settings: Settings,
  path: string,
  signal?: AbortSignal,
): Promise<BackupSummary> {
  const { DATABASE_URL, HEADWATER_DATA_DIR } = settings.env;
  if (!DATABASE_URL && !existsSync(dataLayout(HEADWATER_DATA_DIR).versionFile)) {
    throw nothingThere(HEADWATER_DATA_DIR);
  }
  const backends = await BlobBackends.open(settings);
  return withConnection(settings, async (connection) => {
    await takeSnapshot(connection);
    const summary = { documents: await countDocuments(connection), originals: 0, missing: 0 };
    async function* sections(): AsyncIterable<Section> {
      yield* databaseSections(connection);
      yield* originalSections(connection, backends, await spoolFor(settings, signal), summary);
      yield { entry: { kind: 'end' } };
    }
    await writeSections(path, sections(), signal);
    return summary;
  }).finally(() => backends.close());
}
