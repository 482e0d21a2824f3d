import type { Connector } from '../../sdk/contract/connector.js';
import { connectors } from '../../connectors/registry.js';
import type { Log } from '../../infra/log/log.js';
import type { Settings } from '../../infra/settings/settings.js';
import type { DestinationType } from '../../sdk/contract/destination.js';
import { stores } from '../../stores/registry.js';
import type { Extensions } from './plugins/load-plugins.js';

async function loadManifests(folder: string | undefined, log: Log): Promise<Connector[]> {
  if (!folder) return [];
  const { manifestConnectors } = await import('../../connectors/airbyte/manifest-connectors.js');
  return manifestConnectors(folder, (manifest, cause) =>
    log.warn('A manifest could not be loaded', { manifest, cause }),
  );
}

/** The connectors that this process offers. */
export class ConnectorCatalog {
  readonly builtIn = connectors;
  /** Those of plug-ins. */
  readonly plugged: Connector[];
  readonly all: Connector[];
  /** The types of destination that plug-ins add. */
  readonly destinations: DestinationType[];

  constructor(extra: Connector[], plugins?: Extensions) {
    this.plugged = plugins?.connectors ?? [];
    this.destinations = plugins?.destinations ?? [];
    this.all = [...this.builtIn, ...this.plugged, ...extra];
  }

  static async load({ env }: Settings, log: Log, given: Connector[]): Promise<ConnectorCatalog> {
    const extra = [...given, ...(await loadManifests(env.HEADWATER_MANIFEST_DIR, log))];
    if (env.HEADWATER_PLUGINS.length === 0) return new ConnectorCatalog(extra);
    const { loadPlugins } = await import('./plugins/load-plugins.js');
    const plugins = await loadPlugins(env.HEADWATER_PLUGINS, {
      connectors: [...connectors, ...extra].map(({ type }) => type),
      destinations: stores.map(({ type }) => type),
    });
    return new ConnectorCatalog(extra, plugins);
  }

  find(type: string): Connector | undefined {
    return this.all.find((connector) => connector.type === type);
  }
}
