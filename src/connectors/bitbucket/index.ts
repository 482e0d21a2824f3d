import type { Connector } from '../../sdk/contract/connector.js';
import { lazyConnect } from '../../sdk/contract/lazy-connect.js';
import { bitbucketConfig, type BitbucketConfig } from './config.js';

export const bitbucket: Connector<BitbucketConfig> = {
  type: 'bitbucket',
  title: 'Bitbucket',
  description: 'Files and pull requests from Bitbucket Cloud or Data Center.',
  config: bitbucketConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover'],
  connect: lazyConnect(() => import('./connection.js')),
};
