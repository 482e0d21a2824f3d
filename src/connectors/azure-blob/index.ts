import type { Connector } from '../../sdk/contract/connector.js';
import { lazyConnect } from '../../sdk/contract/lazy-connect.js';
import { azureBlobConfig, type AzureBlobConfig } from './config.js';

export const azureBlob: Connector<AzureBlobConfig> = {
  type: 'azure-blob',
  title: 'Azure Blob Storage',
  description: 'Blobs in a container of Azure Blob Storage or Data Lake Storage.',
  config: azureBlobConfig,
  capabilities: ['load', 'prune', 'fingerprint', 'discover'],
  folderField: 'prefix',
  firstChoice: { field: 'container', example: 'example' },
  connect: lazyConnect(() => import('./connection.js')),
};
