import type { Connector } from '../../sdk/contract/connector.js';
import { sftpConfig } from './config.js';
import type { SftpConfig } from './config.js';

export const sftp: Connector<SftpConfig> = {
  type: 'sftp',
  title: 'SFTP',
  description: 'Files below a folder of an SSH server.',
  config: sftpConfig,
  capabilities: ['load', 'prune', 'fingerprint', 'discover'],
  async connect(config, context) {
    const { connectSftp } = await import('./connection.js');
    return connectSftp(config, context);
  },
};
