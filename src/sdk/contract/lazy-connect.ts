import type { Connection, ConnectorContext } from './connector.js';

type Connect<Config> = (config: Config, context: ConnectorContext) => Connection;

/** Loads a connector's `connect`, with any SDK that it imports, on first use. */
export function lazyConnect<Config>(load: () => Promise<{ connect: Connect<Config> }>) {
  return async (config: Config, context: ConnectorContext) => {
    const { connect } = await load();
    return connect(config, context);
  };
}
