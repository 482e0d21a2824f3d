import type { Connector } from '../../sdk/contract/connector.js';
import { webdavConfig } from './config.js';
import type { WebdavConfig } from './config.js';

export const webdav: Connector<WebdavConfig> = {
  type: 'webdav',
  title: 'WebDAV',
  description: 'Files below a WebDAV folder, such as one of Nextcloud or ownCloud.',
  config: webdavConfig,
  capabilities: ['load', 'prune', 'fingerprint', 'discover'],
  async connect(config, context) {
    const { connectWebdav } = await import('./connection.js');
    return connectWebdav(config, context);
  },
};
