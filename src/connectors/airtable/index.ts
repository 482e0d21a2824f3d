import type { Connector } from '../../sdk/contract/connector.js';
import { airtableConfig, airtableOAuth, type AirtableConfig } from './config.js';

export const airtable: Connector<AirtableConfig> = {
  type: 'airtable',
  title: 'Airtable',
  description: 'Records of Airtable bases, and their attachments.',
  config: airtableConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover', 'oauth'],
  oauth: () => airtableOAuth,
  async connect(config, context) {
    const { connectAirtable } = await import('./connection.js');
    return connectAirtable(config, context);
  },
};
