import type { Connector } from '../../sdk/contract/connector.js';
import { azureBlobConfig } from './config.js';
import type { AzureBlobConfig } from './config.js';

export const azureBlob: Connector<AzureBlobConfig> = {
  type: 'azure-blob',
  title: 'Azure Blob Storage',
  description: 'Blobs in a container of Azure Blob Storage or Data Lake Storage.',
  config: azureBlobConfig,
  capabilities: ['load', 'prune', 'fingerprint', 'discover'],
  async connect(config, context) {
    const { connectAzureBlob } = await import('./connection.js');
    return connectAzureBlob(config, context);
  },
};
