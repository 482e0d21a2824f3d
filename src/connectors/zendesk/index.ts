import type { Connector } from '../../sdk/contract/connector.js';
import { lazyConnect } from '../../sdk/contract/lazy-connect.js';
import { zendeskConfig, zendeskOAuth, type ZendeskConfig } from './config.js';

export const zendesk: Connector<ZendeskConfig> = {
  type: 'zendesk',
  title: 'Zendesk',
  description: 'Help center articles, and tickets with their comments.',
  config: zendeskConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover', 'oauth'],
  oauth: zendeskOAuth,
  connect: lazyConnect(() => import('./connection.js')),
};
