import { secretPaths } from '../../manifest/config/secrets.js';
import type { Connector } from '../../sdk/contract/connector.js';
import { airbyteConfig, manifestOf, type AirbyteConfig } from './config.js';

export const airbyte: Connector<AirbyteConfig> = {
  type: 'airbyte',
  title: 'Airbyte manifest',
  description:
    "The records and files of any API that a manifest in Airbyte's YAML format describes.",
  config: airbyteConfig,
  capabilities: ['load', 'poll', 'prune', 'fingerprint', 'discover', 'access'],

  secretPaths({ manifest, config }) {
    try {
      return secretPaths(manifestOf(manifest), config).map((path) => ['config', ...path]);
    } catch {
      // Without a readable spec, any value may be a secret.
      return [['config']];
    }
  },

  async connect(config, context) {
    const { ManifestConnection } = await import('./connection.js');
    return new ManifestConnection(manifestOf(config.manifest), config, context);
  },
};
