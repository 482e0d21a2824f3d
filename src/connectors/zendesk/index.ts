import type { Connector } from '../../sdk/contract/connector.js';
import { zendeskConfig, zendeskOAuth, type ZendeskConfig } from './config.js';

export const zendesk: Connector<ZendeskConfig> = {
  type: 'zendesk',
  title: 'Zendesk',
  description: 'Help center articles, and tickets with their comments.',
  config: zendeskConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover', 'oauth'],
  oauth: zendeskOAuth,
  async connect(config, context) {
    const { connectZendesk } = await import('./connection.js');
    return connectZendesk(config, context);
  },
};
