import type { Connector } from '../../sdk/contract/connector.js';
import { lazyConnect } from '../../sdk/contract/lazy-connect.js';
import { sqlConfig, type SqlConfig } from '../../sdk/families/sql/config.js';

export const postgres: Connector<SqlConfig> = {
  type: 'postgres',
  title: 'PostgreSQL',
  description: 'Rows of tables, views or a query in PostgreSQL, one document each.',
  config: sqlConfig(5432),
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover'],
  connect: lazyConnect(() => import('./connection.js')),
};
