import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { resources } from '../../testing/plain-resources.js';
import { NO_COUNTS } from './counts.js';
import { Pipeline } from './pipeline.js';

const LISTED_BYTES = 64 * 2 ** 20;
/** Large enough to go to disk if it is streamed. */
const BODY = Buffer.alloc(600_000);

/** How many of 20 files a run downloads while none of them gets further. */
async function countDownloads(workers, toBody, expected) {
  const [counts, stop] = [{ ...NO_COUNTS }, new AbortController()];
  const held = new Promise((_, reject) => stop.signal.addEventListener('abort', reject));
  const pipeline = new Pipeline({
    source: {
      id: 'source',
      filter: { include: ['**'], exclude: [], maxBytes: LISTED_BYTES },
      extraction: {},
    },
    connection: { fetch: async () => ({ body: toBody() }) },
    store: { lookUp: async () => [] },
    resources: { ...resources, memory: { take: () => held }, countWorkers: () => workers },
    counts,
    signal: stop.signal,
  } as never);
  const items = Array.from({ length: 20 }, (_, n) => ({ key: `${n}.pdf`, size: LISTED_BYTES }));
  const adding = pipeline.add({ items } as never).catch(() => undefined);

  while (counts.downloaded < expected) await sleep(5);
  await sleep(50);
  const { downloaded } = counts;
  stop.abort();
  await adding;
  await pipeline.settle();
  return downloaded;
}

it.each([
  ['three files of 64 MiB on disk for one worker', 1, () => Readable.from([BODY]), 3],
  ['more of them for four workers', 4, () => Readable.from([BODY]), 9],
  ['no more for four workers if the connector gives them in memory', 4, () => BODY, 3],
])('lets a run hold %s', async (_, workers, toBody, expected) => {
  expect(await countDownloads(workers, toBody, expected)).toBe(expected);
});
