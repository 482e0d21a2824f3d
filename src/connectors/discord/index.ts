import type { Connector } from '../../sdk/contract/connector.js';
import { discordConfig, type DiscordConfig } from './config.js';

export const discord: Connector<DiscordConfig> = {
  type: 'discord',
  title: 'Discord',
  description: 'Threads of a Discord server, and the messages of its channels by day.',
  config: discordConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover'],
  async connect(config, context) {
    const { connectDiscord } = await import('./connection.js');
    return connectDiscord(config, context);
  },
};
