import type { Connector } from '../../sdk/contract/connector.js';
import { graphProvider } from '../../sdk/families/graph/account.js';
import { SHAREPOINT_SCOPE, sharePointConfig, type SharePointConfig } from './config.js';

export const sharepoint: Connector<SharePointConfig> = {
  type: 'sharepoint',
  title: 'SharePoint',
  description: 'Files from the document libraries of SharePoint Online sites, with permissions.',
  config: sharePointConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover', 'access', 'oauth'],
  oauth: (config) => graphProvider(config, SHAREPOINT_SCOPE),
  async connect(config, context) {
    const { connectSharePoint } = await import('./connection.js');
    return connectSharePoint(config, context);
  },
};
