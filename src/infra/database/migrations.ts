import { readdirSync, readFileSync } from 'node:fs';
import type { DataSource, MigrationInterface, QueryRunner } from 'typeorm';

const FOLDER = new URL('../../../migrations/', import.meta.url);
const FILE_NAME = /^(\d{13})-(.+)\.sql$/;
/** Any number, the same in every release. */
export const MIGRATION_LOCK = 7411;

/** Each file `TIMESTAMP-name.sql` is one TypeORM migration. */
export function loadMigrations(): (new () => MigrationInterface)[] {
  return readdirSync(FOLDER)
    .filter((file) => FILE_NAME.test(file))
    .map(
      (file) =>
        class implements MigrationInterface {
          name = file.replace(FILE_NAME, '$2-$1');

          async up(runner: QueryRunner): Promise<void> {
            await runner.query(readFileSync(new URL(file, FOLDER), 'utf8'));
          }

          down(): Promise<void> {
            return Promise.reject(new Error('Migrations only go forward. Restore a backup.'));
          }
        },
    );
}

async function refuseNewerDatabase(dataSource: DataSource): Promise<void> {
  const known = new Set(dataSource.migrations.map(({ name }) => name));
  const applied = await dataSource.query<{ name: string }[]>('SELECT name FROM migrations');
  const unknown = applied.find(({ name }) => !known.has(name));
  if (unknown) {
    throw new Error(
      `A newer Headwater has migrated this database (${unknown.name}). Upgrade Headwater to use it.`,
    );
  }
}

/** Processes that start together take turns. */
export async function migrate(dataSource: DataSource): Promise<void> {
  const runner = dataSource.createQueryRunner();
  await runner.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
  try {
    await dataSource.runMigrations({ transaction: 'each' });
    await refuseNewerDatabase(dataSource);
  } finally {
    await runner.query('SELECT pg_advisory_unlock($1)', [MIGRATION_LOCK]);
    await runner.release();
  }
}
