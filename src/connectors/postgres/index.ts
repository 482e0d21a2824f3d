import type { Connector } from '../../sdk/contract/connector.js';
import { sqlConfig } from '../../sdk/families/sql/config.js';
import type { SqlConfig } from '../../sdk/families/sql/config.js';

export const postgres: Connector<SqlConfig> = {
  type: 'postgres',
  title: 'PostgreSQL',
  description: 'Rows of tables, views or a query in PostgreSQL, one document each.',
  config: sqlConfig(5432),
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover'],
  async connect(config, context) {
    const { connectPostgres } = await import('./connection.js');
    return connectPostgres(config, context);
  },
};
