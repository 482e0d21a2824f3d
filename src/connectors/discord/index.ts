import type { Connector } from '../../sdk/contract/connector.js';
import { lazyConnect } from '../../sdk/contract/lazy-connect.js';
import { discordConfig, type DiscordConfig } from './config.js';

export const discord: Connector<DiscordConfig> = {
  type: 'discord',
  title: 'Discord',
  description: 'Threads of a Discord server, and the messages of its channels by day.',
  config: discordConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover'],
  connect: lazyConnect(() => import('./connection.js')),
};
