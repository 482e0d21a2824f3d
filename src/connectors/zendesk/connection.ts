import type { Connection, ConnectorContext } from '../../sdk/contract/connector.js';
import { naming } from '../../sdk/network/responses.js';
import { choose, missingPart, requireReadable } from '../../sdk/parts/choose.js';
import { listingsOf } from '../../sdk/parts/connection.js';
import type { UnreadablePart } from '../../sdk/parts/part.js';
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

  function missingLocale(locale: string): UnreadablePart {
    const { id, label } = new Articles(api, config, locale);
    const message = `The help center has no language "${locale}". Check "locales".`;
    return missingPart({ id, label, keyPrefix: `${id}/` }, message);
  }

  async function list(): Promise<(Articles | Tickets | UnreadablePart)[]> {
    await api.assertSignedIn();
    const enabled = (await locales()).map((locale) => new Articles(api, config, locale));
    const wanted = config.content.includes('articles') ? config.locales : [];
    return [...choose(enabled, wanted, ({ locale }) => [locale], missingLocale), ...tickets];
  }

  return {
    ...listingsOf<Articles | Tickets>({
      list,
      load: (container, checkpoint) => container.load(checkpoint),
      poll: (container, cursor) => container.poll(cursor),
      reloadDays: config.reloadDays,
    }),
    async test() {
      requireReadable(await list());
      for (const one of tickets) await naming(one.label, one.test());
    },
    fetch: async (item) => ({ body: await ticketText(api, config, item) }),
    discover: async () =>
      (await locales()).map((value) => ({ field: 'locales', value, label: value })),
  };
}
