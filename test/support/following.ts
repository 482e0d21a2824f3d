import type { Connector, Item, Json } from '../../src/sdk/contract/connector.js';
import { collect, connect, snapshotKeys } from './connection.js';

/** Loads a source, and then keeps its items as the engine would, without fetching them. */
export async function follow(connector: Connector, config: object) {
  const items = new Map<string, Item>();
  let cursor: Json;

  function dropWhere(isGone: (key: string) => boolean) {
    for (const key of [...items.keys()].filter(isGone)) items.delete(key);
  }

  async function run(isLoad: boolean) {
    const connection = await connect(connector, config);
    const listing = await collect(isLoad ? connection.load() : connection.poll(cursor));
    for (const { removed: { keys = [], under = [] } = {}, ...page } of listing.pages) {
      dropWhere((key) => keys.includes(key) || under.some((at) => key.startsWith(at)));
      for (const item of page.items) items.set(item.key, item);
    }
    if (listing.cursor !== undefined) cursor = JSON.parse(JSON.stringify(listing.cursor));
    if (listing.snapshotDue && listing.incomplete.length === 0) {
      const present = await snapshotKeys(connection);
      dropWhere((key) => !present.includes(connection.ownerKey?.(key) ?? key));
    }
    await connection.close?.();
    return listing;
  }

  return {
    loaded: await run(true),
    poll: () => run(false),
    items: () => [...items.values()],
    item: (title: string) => [...items.values()].find((item) => item.title === title),
    titles: () => [...items.values()].map(({ title }) => title).sort(),
    paths: () => [...items.values()].map(({ path }) => path).sort(),
    connect: () => connect(connector, config),
  };
}
