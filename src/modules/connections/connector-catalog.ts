import type { Connector } from '../../sdk/contract/connector.js';
import { connectors } from '../../connectors/registry.js';
import type { Log } from '../../infra/log/log.js';
import type { Settings } from '../../infra/settings/settings.js';

/** The connectors that this process offers. */
export class ConnectorCatalog {
  readonly builtIn = connectors;
  readonly all: Connector[];

  constructor(extra: Connector[]) {
    this.all = [...this.builtIn, ...extra];
  }

  static async load({ env }: Settings, log: Log, extra: Connector[]): Promise<ConnectorCatalog> {
    if (!env.HEADWATER_MANIFEST_DIR) return new ConnectorCatalog(extra);
    const { manifestConnectors } = await import('../../connectors/airbyte/manifest-connectors.js');
    const manifests = await manifestConnectors(env.HEADWATER_MANIFEST_DIR, (manifest, cause) =>
      log.warn('A manifest is refused', { manifest, cause }),
    );
    return new ConnectorCatalog([...extra, ...manifests]);
  }

  find(type: string): Connector | undefined {
    return this.all.find((connector) => connector.type === type);
  }
}
