import type { Item } from '../../src/sdk/contract/connector.js';
import { ConnectorError } from '../../src/base/errors.js';
import { collect, snapshotKeys } from '../support/connection.js';
import { throughJson } from './replica.js';
import type { Check } from './trial.js';

const distinct = (keys: string[]) => [...new Set(keys)].sort();
const keysOf = (items: Item[]) => distinct(items.map((item) => item.key));

export const listingChecks: Check[] = [
  {
    name: 'lists every entry across several pages',
    appliesTo: (options) => options.paging !== false,
    async run(trial) {
      const markers = await trial.seed(7);
      await trial.replica.sync();
      const { pages } = await trial.load();

      expect(trial.held(markers)).toEqual(markers);
      expect(pages.filter((page) => page.items.length > 0).length).toBeGreaterThan(1);
    },
  },
  {
    name: 'resumes from each checkpoint without losing an item',
    appliesTo: (options) => options.paging !== false && options.checkpoints !== false,
    async run(trial) {
      await trial.seed(7);
      const whole = await trial.load();
      const stored: Item[] = [];
      let fewestListed = Infinity;

      for (const { items, checkpoint } of whole.pages) {
        stored.push(...items);
        if (checkpoint === undefined) continue;
        const rest = await collect((await trial.open()).load(throughJson(checkpoint)));
        expect(keysOf([...stored, ...rest.items])).toEqual(keysOf(whole.items));
        fewestListed = Math.min(fewestListed, rest.items.length);
      }
      expect(fewestListed).toBeLessThan(whole.items.length);
    },
  },
  {
    name: 'lists items that survive JSON and can be fetched on a new connection',
    async run(trial) {
      const markers = await trial.seed(2);
      const { items } = await trial.load();
      expect(throughJson(items)).toEqual(items);

      let texts = '';
      for (const item of throughJson(items).filter(({ error }) => !error)) {
        expect(item).toMatchObject({ key: expect.any(String), fingerprint: expect.any(String) });
        if (item.updatedAt !== undefined) expect(item.updatedAt).toMatch(/^\d{4}-\d\d-\d\dT/);
        texts += (await trial.replica.read(await trial.open(), item)).text;
      }
      for (const marker of markers) expect(texts).toContain(marker);
    },
  },
  {
    name: 'never passes off a broken listing as complete',
    async run(trial) {
      await trial.seed(7);
      const all = keysOf((await trial.load()).items);
      await trial.remote.breakListing();

      await trial.load().then(
        ({ incomplete }) => expect(incomplete).not.toEqual([]),
        (error) => expect(error).toBeInstanceOf(ConnectorError),
      );
      const connection = await trial.open();
      if (!connection.snapshot) return;
      await snapshotKeys(connection).then(
        (keys) => expect(distinct(keys)).toEqual(all),
        (error) => expect(error).toBeInstanceOf(ConnectorError),
      );
    },
  },
  {
    name: 'gives equal keys from load, poll and snapshot',
    async run(trial) {
      await trial.put('early.txt');
      await trial.replica.sync();
      await trial.seed(7);
      await trial.replica.sync();
      const { items } = await trial.load();

      const readable = items.filter(({ error }) => !error);
      expect(readable.length).toBeGreaterThanOrEqual(8);
      expect(distinct([...trial.replica.documents.keys()])).toEqual(keysOf(readable));
      const connection = await trial.open();
      if (connection.snapshot)
        expect(distinct(await snapshotKeys(connection))).toEqual(keysOf(items));
    },
  },
];
