import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { Migration, MigrationExecutor, type MigrationInterface } from 'typeorm';
import { messageOf } from '../../../base/errors.js';
import { loadMigrations, MIGRATION_LOCK } from '../../../infra/database/migrations.js';
import type { Sql } from '../../../infra/database/sql.js';
import { BlobBackends } from '../../documents/blobs/blob-backends.js';
import type { Settings } from '../../../infra/settings/settings.js';
import { countDocuments } from './back-up.js';
import { dataTables, foreignKeys, quoted, withColumns } from './catalog.js';
import { withConnection, type Connection } from './connection.js';
import type { Head } from './entries.js';
import { OriginalsWriter, spoolFor } from './originals.js';
import { checkWhole, readHead, readSections } from './read-file.js';
import { checkRelease, checkSecretKey, checkTarget } from './restore-checks.js';

const TIMESTAMP_DIGITS = 13;

export interface RestoreSummary {
  createdAt: string;
  documents: number;
  originals: number;
  /** Tables in the backup that no migration makes, such as another program's. */
  leftOut: string[];
}

function describe(instance: MigrationInterface): Migration {
  const name = instance.name ?? '';
  return new Migration(undefined, Number(name.slice(-TIMESTAMP_DIGITS)), name, instance);
}

/** Lets rows in as they were stored: in any order, and setting off no trigger. */
async function withRulesLifted(sql: Sql, load: () => Promise<void>): Promise<void> {
  const tables = (await dataTables(sql)).map(({ name }) => quoted(name));
  const keys = await foreignKeys(sql);
  const alter = (table: string, change: string) => sql.query(`ALTER TABLE ${table} ${change}`);
  // A migration may have put rows of its own.
  await sql.query(`TRUNCATE ${tables.join(', ')}`);
  for (const { table, name } of keys) await alter(quoted(table), `DROP CONSTRAINT ${quoted(name)}`);
  for (const table of tables) await alter(table, 'DISABLE TRIGGER USER');
  await load();
  for (const table of tables) await alter(table, 'ENABLE TRIGGER USER');
  for (const { table, name, definition } of keys) {
    await alter(quoted(table), `ADD CONSTRAINT ${quoted(name)} ${definition}`);
  }
  await sql.query(`ANALYZE ${tables.join(', ')}`);
}

class Restoration {
  readonly leftOut: string[] = [];

  constructor(
    private readonly connection: Connection,
    private readonly originals: OriginalsWriter,
  ) {}

  /** Builds the tables as the backup's release had them, fills them, and migrates them on. */
  async run(path: string, head: Head, migrations: Migration[]): Promise<void> {
    const isInBackup = ({ name }: Migration) => head.migrations.includes(name);
    await this.migrate(migrations.filter(isInBackup));
    await withRulesLifted(this.connection, () => this.load(path));
    await this.migrate(migrations.filter((migration) => !isInBackup(migration)));
    await this.connection.query('SELECT start_feed_epoch()');
  }

  private async migrate(migrations: Migration[]): Promise<void> {
    const { runner } = this.connection;
    const executor = new MigrationExecutor(runner.dataSource, runner);
    for (const migration of migrations) await executor.executeMigration(migration);
  }

  private async load(path: string): Promise<void> {
    const { connection } = this;
    const tables = new Set((await dataTables(connection)).map(({ name }) => name));
    for await (const { entry, body } of readSections(path)) {
      if (entry.kind === 'original') {
        await this.originals.add(entry.name, body);
      } else if (entry.kind === 'sequence') {
        await connection.query('SELECT setval(to_regclass($1), $2)', [
          quoted(entry.name),
          entry.value,
        ]);
      } else if (entry.kind === 'table' && tables.has(entry.name)) {
        await pipeline(
          body,
          connection.client.query(copyFrom(`COPY ${withColumns(entry)} FROM STDIN`)),
        );
      } else if (entry.kind === 'table') {
        this.leftOut.push(entry.name);
      }
    }
    await this.originals.flush();
  }
}

/** One transaction holds all of it, the tables themselves too. */
export async function restoreBackup(
  settings: Settings,
  path: string,
  instances = loadMigrations().map((Instance) => new Instance()),
): Promise<RestoreSummary> {
  const migrations = instances.map(describe).sort((a, b) => a.timestamp - b.timestamp);
  const head = await readHead(path);
  // First, as damage could pass for a wrong key or release.
  await checkWhole(path);
  checkRelease(
    head,
    migrations.map(({ name }) => name),
  );
  await checkSecretKey(settings, head);

  const backends = await BlobBackends.openForWriting(settings);
  return withConnection(settings, async (connection) => {
    await connection.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
    await checkTarget(connection);
    const originals = new OriginalsWriter(
      backends.bucket ?? backends.folder,
      await spoolFor(settings),
    );
    const restoration = new Restoration(connection, originals);
    try {
      await connection.query('BEGIN');
      await restoration.run(path, head, migrations);
    } catch (cause) {
      // What cannot be taken back is used by the next attempt.
      await originals.undo().catch(() => undefined);
      throw new Error(`Nothing was restored: ${messageOf(cause)}`, { cause });
    } finally {
      await originals.close();
    }
    const documents = await countDocuments(connection);
    await connection.query('COMMIT');
    const { leftOut } = restoration;
    return { createdAt: head.createdAt, documents, originals: originals.count, leftOut };
  }).finally(() => backends.close());
}
