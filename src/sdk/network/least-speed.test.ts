import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { jest } from '@jest/globals';
import { withLeastSpeed } from './least-speed.js';

let now = 0;
beforeEach(() => void jest.spyOn(performance, 'now').mockImplementation(() => now));

async function* eachSecond(sizes) {
  for (const size of sizes) {
    now += 1000;
    yield Buffer.alloc(size);
  }
}

it('ends a body that trickles, however fast it began', async () => {
  const body = eachSecond([1_000_000, ...Array(70).fill(1)]);
  await expect(buffer(withLeastSpeed(body))).rejects.toMatchObject({ code: 'remote' });
  expect((await body.next()).done).toBe(true);
});

it('lets a slow but steady body take any time', async () => {
  expect(await buffer(withLeastSpeed(eachSecond(Array(200).fill(1024))))).toHaveLength(204_800);
});

it('does not blame the remote for a slow consumer', async () => {
  let size = 0;
  for await (const piece of withLeastSpeed(Readable.from([Buffer.alloc(1), Buffer.alloc(1)]))) {
    now += 100_000;
    size += piece.length;
  }
  expect(size).toBe(2);
});
