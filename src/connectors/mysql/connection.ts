import type { Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import type { SqlConfig } from '../../sdk/families/sql/config.js';
import type { SqlSession } from '../../sdk/families/sql/session.js';
import { SqlConnection } from '../../sdk/families/sql/sql-connection.js';
import { toColumn, listTables, quote, readTableStructure } from './catalog.js';
import { Client } from './client.js';
import { streamSorted } from './sort-buffer.js';

const SETTINGS = [
  // GROUP_CONCAT cuts its text at this length, by default 1024 bytes, with a warning alone.
  'group_concat_max_len = 1073741824',
  // A limit set for the whole server would cut a listing short without an error.
  'sql_select_limit = 18446744073709551615',
  // How long the server waits for a slow consumer.
  'net_write_timeout = 86400',
  'wait_timeout = 86400',
];

async function begin(client: Client): Promise<void> {
  const { rows } = await client.run('SELECT VERSION() LIMIT 1');
  const limit = String(rows).includes('MariaDB') ? 'max_statement_time' : 'max_execution_time';
  await client.command(`SET SESSION ${[...SETTINGS, `${limit} = 0`].join(', ')}`);
  await client.command('START TRANSACTION READ ONLY');
}

function sessionOn(client: Client): SqlSession {
  const query = async (text: string, values?: string[]) => (await client.run(text, values)).rows;
  return {
    parameter: '?',
    quote,
    query,
    now: async () => 1000 * Number(await query('SELECT UNIX_TIMESTAMP(NOW(6))')),
    tables: () => listTables(client),
    structure: (table) => readTableStructure(client, table),
    describe: async (select) => (await client.run(`${select} LIMIT 0`)).fields.map(toColumn),
    stream: (statement, values) => Promise.resolve(streamSorted(client, statement, values)),
    close: () => client.close(),
  };
}

export function connect(config: SqlConfig, context: ConnectorContext): Connection {
  return new SqlConnection(config, context, async () => {
    const client = await Client.open(config, context);
    try {
      await begin(client);
      return sessionOn(client);
    } catch (error) {
      await client.close();
      throw error;
    }
  });
}
