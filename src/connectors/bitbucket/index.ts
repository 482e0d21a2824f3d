import type { Connector } from '../../sdk/contract/connector.js';
import { bitbucketConfig, type BitbucketConfig } from './config.js';

export const bitbucket: Connector<BitbucketConfig> = {
  type: 'bitbucket',
  title: 'Bitbucket',
  description: 'Files and pull requests from Bitbucket Cloud or Data Center.',
  config: bitbucketConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover'],
  async connect(config, context) {
    const { connectBitbucket } = await import('./connection.js');
    return connectBitbucket(config, context);
  },
};
