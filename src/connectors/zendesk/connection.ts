import type { Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import { naming } from '../../sdk/network/responses.js';
import { choose } from '../../sdk/parts/choose.js';
import { listingsOf } from '../../sdk/parts/connection.js';
import { ZendeskApi } from './api.js';
import { Articles, enabledLocales } from './articles.js';
import type { ZendeskConfig } from './config.js';
import { ticketText } from './ticket-text.js';
import { Tickets } from './tickets.js';

export function connect(config: ZendeskConfig, context: ConnectorContext): Connection {
  const api = new ZendeskApi(config, context);
  const tickets = config.content.includes('tickets') ? [new Tickets(api, config)] : [];

  async function locales(): Promise<string[]> {
    if (!config.content.includes('articles')) return [];
    return naming('the help center, which "content" asks for', enabledLocales(api));
  }

  async function list(): Promise<(Articles | Tickets)[]> {
    await api.assertSignedIn();
    const enabled = (await locales()).map((id) => ({ id }));
    const wanted = config.content.includes('articles') ? config.locales : [];
    const missing = (locale: string) =>
      `The help center has no language "${locale}". Check "locales".`;
    const chosen = choose(enabled, wanted, () => [], missing);
    return [...chosen.map(({ id }) => new Articles(api, config, id)), ...tickets];
  }

  return {
    ...listingsOf({
      list,
      load: (container, checkpoint) => container.load(checkpoint),
      poll: (container, cursor) => container.poll(cursor),
      reloadDays: config.reloadDays,
    }),
    async test() {
      await list();
      for (const one of tickets) await naming(one.label, one.test());
    },
    fetch: async (item) => ({ body: await ticketText(api, config, item) }),
    discover: async () =>
      (await locales()).map((value) => ({ field: 'locales', value, label: value })),
  };
}
