import pg from 'pg';
import { DataSource, type QueryRunner } from 'typeorm';
import { messageOf } from '../../../base/errors.js';
import { sessionOptions } from '../../../infra/database/connection-options.js';
import { toDriverUrl } from '../../../infra/database/driver-url.js';
import { startEmbeddedPostgres } from '../../../infra/database/embedded/embedded-postgres.js';
import { runQuery, type Sql } from '../../../infra/database/sql.js';
import { prepareDataFolder } from '../../../infra/settings/data-folder.js';
import type { Settings } from '../../../infra/settings/settings.js';

/** No limit meant for requests may apply. */
const NO_LIMITS = `
  SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0; SET lock_timeout = 0;
  SELECT set_config(name, '0', false) FROM pg_settings WHERE name = 'transaction_timeout'`;

/** One connection, in the three forms that queries, COPY and migrations take. */
export interface Connection extends Sql {
  client: pg.PoolClient;
  runner: QueryRunner;
}

async function connected<T>(url: string, work: (connection: Connection) => Promise<T>): Promise<T> {
  const dataSource = new DataSource({
    type: 'postgres',
    driver: pg,
    url,
    applicationName: 'headwater',
    connectTimeoutMS: 10_000,
    installExtensions: false,
    extra: { keepAlive: true, ...sessionOptions() },
    poolErrorHandler: () => undefined,
  });
  await dataSource.initialize().catch((error: unknown) => {
    const cause = messageOf(error instanceof AggregateError ? error.errors[0] : error);
    throw new Error(`Cannot use PostgreSQL at ${new URL(url).host}: ${cause}. Check DATABASE_URL.`);
  });
  const runner = dataSource.createQueryRunner();
  const client = (await runner.connect()) as pg.PoolClient;
  try {
    await client.query(NO_LIMITS);
    return await work({ client, runner, query: (text, values) => runQuery(client, text, values) });
  } finally {
    // Ends a COPY that was left half way, and rolls back whatever is not committed.
    await (client as unknown as pg.Client).end();
    await dataSource.destroy();
  }
}

/** The database as it is: unlike the start of a service, this runs no migration. */
export async function withConnection<T>(
  { env }: Settings,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  await prepareDataFolder(env.HEADWATER_DATA_DIR);
  if (env.DATABASE_URL) return connected(await toDriverUrl(env.DATABASE_URL), work);
  const postgres = await startEmbeddedPostgres(env.HEADWATER_DATA_DIR);
  return connected(postgres.url, work).finally(() => postgres.release());
}
