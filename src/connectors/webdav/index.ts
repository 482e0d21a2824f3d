import type { Connector } from '../../sdk/contract/connector.js';
import { lazyConnect } from '../../sdk/contract/lazy-connect.js';
import { webdavConfig, type WebdavConfig } from './config.js';

export const webdav: Connector<WebdavConfig> = {
  type: 'webdav',
  title: 'WebDAV',
  description: 'Files below a WebDAV folder, such as one of Nextcloud or ownCloud.',
  config: webdavConfig,
  capabilities: ['load', 'prune', 'fingerprint', 'discover'],
  folderField: 'url',
  connect: lazyConnect(() => import('./connection.js')),
};
