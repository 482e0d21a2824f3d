import { z } from 'zod';
import { ConnectorError } from '../../base/errors.js';
import type { Connection, ConnectorContext, Page } from '../../sdk/contract/connector.js';
import { readState } from '../../sdk/contract/stored-state.js';

export function connect(_config: object, { uploads }: ConnectorContext): Connection {
  async function* listAfter(version: number): AsyncIterable<Page> {
    for (;;) {
      const page = (await uploads?.list(version)) ?? [];
      version = page.at(-1)?.version ?? version;
      yield { items: page.map(({ item }) => item), checkpoint: version, cursor: version };
      if (page.length === 0) return;
    }
  }

  return {
    test: () => Promise.resolve(),
    load: (checkpoint = 0) => listAfter(readState(z.int(), checkpoint)),
    poll: (cursor) => listAfter(readState(z.int(), cursor)),
    async fetch(item) {
      if (!uploads)
        throw new ConnectorError('config', 'Save the source first, then upload files to it.');
      return { body: await uploads.open(item) };
    },
  };
}
