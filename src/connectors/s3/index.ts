import type { Connector } from '../../sdk/contract/connector.js';
import { s3Config, type S3Config } from './config.js';

export const s3: Connector<S3Config> = {
  type: 's3',
  title: 'S3',
  description:
    'Objects in Amazon S3, Cloudflare R2, Google Cloud Storage, OCI or any compatible store.',
  config: s3Config,
  capabilities: ['load', 'prune', 'fingerprint', 'discover'],
  folderField: 'prefix',
  firstChoice: { field: 'bucket', example: 'example' },
  async connect(config, context) {
    const { connectS3 } = await import('./connection.js');
    return connectS3(config, context);
  },
};
