import type { Connector } from '../../sdk/contract/connector.js';
import { googleProvider } from '../../sdk/families/google/account.js';
import { GMAIL_SCOPE, gmailConfig, type GmailConfig } from './config.js';

export const gmail: Connector<GmailConfig> = {
  type: 'gmail',
  title: 'Gmail',
  description: 'The threads of a Gmail mailbox, and their attachments.',
  config: gmailConfig,
  reloadEvery: '7d',
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover', 'access', 'oauth'],
  oauth: (config) => googleProvider(GMAIL_SCOPE, config.tokenUrl),
  async connect(config, context) {
    const { GmailConnection } = await import('./connection.js');
    return new GmailConnection(config, context);
  },
};
