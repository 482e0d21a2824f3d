import type { Connector } from '../../sdk/contract/connector.js';
import { lazyConnect } from '../../sdk/contract/lazy-connect.js';
import { airtableConfig, airtableOAuth, type AirtableConfig } from './config.js';

export const airtable: Connector<AirtableConfig> = {
  type: 'airtable',
  title: 'Airtable',
  description: 'Records of Airtable bases, and their attachments.',
  config: airtableConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover', 'oauth'],
  oauth: () => airtableOAuth,
  connect: lazyConnect(() => import('./connection.js')),
};
