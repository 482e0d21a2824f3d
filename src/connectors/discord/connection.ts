import type { Choice, Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import { requireReadable } from '../../sdk/parts/choose.js';
import { listingsOf } from '../../sdk/parts/connection.js';
import { DiscordApi } from './api.js';
import type { DiscordConfig } from './config.js';
import { DiscordReader } from './reader.js';
import { listServers } from './server.js';
import { threadText } from './threads.js';

export function connect(config: DiscordConfig, context: ConnectorContext): Connection {
  const api = new DiscordApi(config, context);
  const reader = new DiscordReader(api, config);

  return {
    ...listingsOf(reader),
    // A thread can move between the active and the archived ones while they are listed.
    shifting: true,
    async test() {
      requireReadable(await reader.list());
    },
    fetch: async (item) => ({ body: await threadText(api, await reader.server(), item) }),
    async discover() {
      const servers = await listServers(api);
      const choices: Choice[] = servers.map(({ id, name }) => ({
        field: 'server',
        value: id,
        label: name,
      }));
      if (!config.server && servers.length !== 1) return choices;
      const readable = (await reader.server()).channels.filter(({ isReadable }) => isReadable);
      return [
        ...choices,
        ...readable.map(({ id, name }) => ({ field: 'channels', value: id, label: `#${name}` })),
      ];
    },
  };
}
