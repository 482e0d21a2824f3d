import { setImmediate as turn } from 'node:timers/promises';
import { SharedReads } from './shared-reads.js';

it('makes equal reads that queue once, and lets nobody join one that has begun', async () => {
  const reads = new SharedReads(1);
  let made = 0;
  let release;
  const first = reads.read('a', () => new Promise((resolve) => (release = resolve)));
  await turn();

  const later = ['a', 'a', 'b', 'a'].map((key) => reads.read(key, async () => ++made));
  await turn();
  expect(made).toBe(0);
  release('old');

  expect(await Promise.all([first, ...later])).toEqual(['old', 1, 1, 2, 1]);
});
