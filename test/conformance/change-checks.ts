import { ODD_NAMES } from './options.js';
import type { Check } from './trial.js';

export const changeChecks: Check[] = [
  {
    name: 'brings an added entry, starting from an empty remote',
    async run(trial) {
      await trial.replica.sync();
      const first = await trial.put('first.txt');
      await trial.replica.sync();
      const second = await trial.put('second.txt');
      await trial.replica.sync();

      expect(trial.held([first, second])).toEqual([first, second]);
    },
  },
  {
    name: 'brings an edit under the same key',
    appliesTo: (options) => options.edit !== false,
    async run(trial) {
      const [before, other] = await trial.seed(2);
      await trial.replica.sync();
      const keys = trial.replica.keysHolding(before);
      const after = await trial.put('entry-1.txt');
      await trial.replica.sync();

      expect(trial.held([before, other, after])).toEqual([other, after]);
      expect(trial.replica.keysHolding(after).sort()).toEqual(keys.sort());
    },
  },
  {
    name: 'drops a deleted entry and no other',
    async run(trial) {
      const [first, second, third] = await trial.seed(3);
      await trial.replica.sync();
      expect(trial.held([second])).toEqual([second]);
      await trial.remote.remove('entry-2.txt');
      await trial.replica.sync({ prune: trial.options.pollSeesDeletions === false });

      expect(trial.held([first, second, third])).toEqual([first, third]);
    },
  },
  {
    name: 'reads nothing again while nothing changes',
    async run(trial) {
      const markers = await trial.seed(3);
      await trial.replica.sync();

      expect(await trial.replica.sync()).toEqual([]);
      expect(await trial.replica.sync({ prune: true })).toEqual([]);
      expect(trial.held(markers)).toEqual(markers);
      for (const item of (await trial.load()).items.filter(({ error }) => !error)) {
        expect(item.fingerprint).toBe(trial.replica.documents.get(item.key)?.fingerprint);
      }
    },
  },
  {
    name: 'keeps entries with odd names apart and readable',
    async run(trial) {
      const markers: string[] = [];
      for (const name of trial.options.oddNames ?? ODD_NAMES) markers.push(await trial.put(name));
      await trial.replica.sync();

      expect(trial.held(markers)).toEqual(markers);
      const keys = new Set(markers.flatMap((marker) => trial.replica.keysHolding(marker)));
      expect(keys.size).toBeGreaterThanOrEqual(markers.length);
    },
  },
];
