import { z } from 'zod';

/** A connector for polling-remote.ts, over the product's own HTTP client. */
export async function pollingConnector(load) {
  const { ConnectorError } = await load('base/errors.js');

  async function connect({ url }, { network }) {
    const http = network.http({ service: 'The remote', baseUrl: url });

    async function* pages(path, query) {
      while (query) {
        const response = await http.request({ url: path, query, accept: [410] });
        if (response.status === 410) throw new ConnectorError('cursor_expired', 'Too old.');
        const { next, ...page } = response.json();
        yield page;
        query = next;
      }
    }

    return {
      test: async () => undefined,
      load: (checkpoint) => pages('/items', checkpoint ?? {}),
      poll: (cursor) => pages('/changes', { cursor }),
      async *snapshot() {
        for await (const { items, gaps = [] } of pages('/items', {})) {
          yield items.map(({ key }) => key);
          yield* gaps;
        }
      },
      async fetch({ key }) {
        const { body, headers } = await http.stream({ url: '/content', query: { key } });
        return { body, fingerprint: headers['x-fingerprint'] };
      },
    };
  }

  return {
    type: 'polling',
    title: 'Polling',
    description: 'A remote with a change log.',
    capabilities: ['load', 'poll', 'prune', 'fingerprint'],
    config: z.strictObject({ url: z.string(), pageSize: z.number().optional() }),
    connect,
  };
}
