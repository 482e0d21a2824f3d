import type { Connector } from '../../sdk/contract/connector.js';
import { lazyConnect } from '../../sdk/contract/lazy-connect.js';
import { sftpConfig, type SftpConfig } from './config.js';

export const sftp: Connector<SftpConfig> = {
  type: 'sftp',
  title: 'SFTP',
  description: 'Files below a folder of an SSH server.',
  config: sftpConfig,
  capabilities: ['load', 'prune', 'fingerprint', 'discover'],
  folderField: 'path',
  connect: lazyConnect(() => import('./connection.js')),
};
