import type { Connector } from '../../sdk/contract/connector.js';
import { asanaConfig, asanaOAuth, type AsanaConfig } from './config.js';

export const asana: Connector<AsanaConfig> = {
  type: 'asana',
  title: 'Asana',
  description: 'Tasks of a workspace, team or project, with comments and attachments.',
  config: asanaConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover', 'oauth'],
  oauth: () => asanaOAuth,
  async connect(config, context) {
    const { connectAsana } = await import('./connection.js');
    return connectAsana(config, context);
  },
};
