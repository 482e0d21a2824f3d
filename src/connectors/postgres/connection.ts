import type { Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import type { SqlSession } from '../../sdk/families/sql/session.js';
import { SqlConnection } from '../../sdk/families/sql/sql-connection.js';
import { toColumn, listTables, quote, readTableStructure } from './catalog.js';
import { openClient, type Client } from './client.js';
import type { PostgresConfig } from './config.js';
import { KeyNames } from './key-names.js';
import { refuseOwnDatabase } from './own-database.js';
import { refuseHiddenRows } from './row-security.js';

type Traits = { encoding: string; hasRowSecurity: boolean };

/** Local to the transaction, so a pooler's other clients are not touched. */
async function begin(client: Client, config: PostgresConfig): Promise<Traits> {
  const settings = {
    // Each FETCH is a statement, so the time that the consumer takes does not count.
    statement_timeout: `${config.timeoutSeconds}s`,
    idle_in_transaction_session_timeout: '0',
    transaction_timeout: '0',
    // This leaves the order of day and month in a query's own dates as it is.
    DateStyle: 'ISO',
    IntervalStyle: 'postgres',
    extra_float_digits: '3',
  };
  await client.run('BEGIN ISOLATION LEVEL READ COMMITTED, READ ONLY');
  const { rows } = await client.run(
    `SELECT getdatabaseencoding(), EXISTS (SELECT FROM pg_catalog.pg_class WHERE relrowsecurity),
       count(set_config(name, wanted.value, true))
     FROM unnest($1::text[], $2::text[]) AS wanted (name, value)
     JOIN pg_catalog.pg_settings USING (name)`,
    [Object.keys(settings), Object.values(settings)],
  );
  const [encoding, hasRowSecurity] = rows[0] ?? [];
  return { encoding: encoding ?? '', hasRowSecurity: hasRowSecurity === 't' };
}

function sessionOn(client: Client, traits: Traits, keyNames: KeyNames): SqlSession {
  const query = async (text: string, values?: string[]) => (await client.run(text, values)).rows;
  let cursors = 0;
  return {
    parameter: '$1',
    quote,
    query,
    now: async () => 1000 * Number(await query('SELECT extract(epoch FROM clock_timestamp())')),
    tables: async () => keyNames.apply(await listTables(client)),
    structure: (table) => readTableStructure(client, table),
    async describe(select) {
      const { fields } = await client.run(`${select} LIMIT 0`);
      if (traits.hasRowSecurity) await refuseHiddenRows(client, select);
      return fields.map((field) => toColumn(field, traits.encoding));
    },
    async stream(statement, values) {
      const cursor = `rows_${++cursors}`;
      await query(`DECLARE ${cursor} NO SCROLL CURSOR FOR ${statement}`, values);
      return (count) => query(`FETCH ${count} FROM ${cursor}`);
    },
    close: () => client.close(),
  };
}

export function connect(config: PostgresConfig, context: ConnectorContext): Connection {
  const keyNames = new KeyNames(config, context);
  return new SqlConnection(config, context, async () => {
    const client = await openClient(config, context);
    try {
      await refuseOwnDatabase(client, context.ownDatabase);
      return sessionOn(client, await begin(client, config), keyNames);
    } catch (error) {
      await client.close();
      throw error;
    }
  });
}
