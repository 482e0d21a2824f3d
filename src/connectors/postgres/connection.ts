import type { Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import type { SqlConfig } from '../../sdk/families/sql/config.js';
import type { SqlSession } from '../../sdk/families/sql/session.js';
import { SqlConnection } from '../../sdk/families/sql/sql-connection.js';
import { toColumn, listTables, quote, readTableStructure } from './catalog.js';
import { openClient, type Client } from './client.js';
import { refuseOwnDatabase } from './own-database.js';

/** Local to the transaction, so a pooler's other clients are not touched. */
async function begin(client: Client, config: SqlConfig): Promise<void> {
  const settings = {
    // Each FETCH is a statement, so the time that the consumer takes does not count.
    statement_timeout: `${config.timeoutSeconds}s`,
    idle_in_transaction_session_timeout: '0',
    transaction_timeout: '0',
    TimeZone: 'UTC',
    DateStyle: 'ISO, YMD',
    IntervalStyle: 'postgres',
    extra_float_digits: '3',
  };
  await client.run('BEGIN ISOLATION LEVEL READ COMMITTED, READ ONLY');
  await client.run(
    `SELECT set_config(name, wanted.value, true)
     FROM unnest($1::text[], $2::text[]) AS wanted (name, value)
     JOIN pg_catalog.pg_settings USING (name)`,
    [Object.keys(settings), Object.values(settings)],
  );
}

function sessionOn(client: Client): SqlSession {
  const query = async (text: string, values?: string[]) => (await client.run(text, values)).rows;
  let cursors = 0;
  return {
    parameter: '$1',
    quote,
    query,
    now: async () => 1000 * Number(await query('SELECT extract(epoch FROM clock_timestamp())')),
    tables: () => listTables(client),
    structure: (table) => readTableStructure(client, table),
    describe: async (statement) => (await client.run(statement)).fields.map(toColumn),
    async stream(statement, values) {
      const cursor = `rows_${++cursors}`;
      await query(`DECLARE ${cursor} NO SCROLL CURSOR FOR ${statement}`, values);
      return (count) => query(`FETCH ${count} FROM ${cursor}`);
    },
    close: () => client.close(),
  };
}

export function connect(config: SqlConfig, context: ConnectorContext): Connection {
  return new SqlConnection(config, context, async () => {
    const client = await openClient(config, context);
    try {
      await refuseOwnDatabase(client, context.ownDatabase);
      await begin(client, config);
      return sessionOn(client);
    } catch (error) {
      await client.close();
      throw error;
    }
  });
}
