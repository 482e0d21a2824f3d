import type { Connector } from '../../sdk/contract/connector.js';
import { lazyConnect } from '../../sdk/contract/lazy-connect.js';
import { asanaConfig, asanaOAuth, type AsanaConfig } from './config.js';

export const asana: Connector<AsanaConfig> = {
  type: 'asana',
  title: 'Asana',
  description: 'Tasks of a workspace, team or project, with comments and attachments.',
  config: asanaConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover', 'oauth'],
  oauth: () => asanaOAuth,
  connect: lazyConnect(() => import('./connection.js')),
};
