import { setImmediate as turn } from 'node:timers/promises';
import { FairBudget } from '../../../base/fair-budget.js';
import { Parsers } from './parsers.js';
import { Spreader } from './spreader.js';

const owner = { tenantId: 't', sourceId: 's' };

/** Starts reading `files` PDFs of `size` bytes as a run does. No file is ever finished. */
async function start({ cores, freeParsers, files, size, memoryBytes = 1e9 }) {
  const read = { here: 0, elsewhere: 0 };
  const count = (place) => () => new Promise(() => (read[place] += 1));
  const parsers = Object.assign(new Parsers(), { count: cores });
  Object.assign(parsers.extractor, { extract: count('here') });
  const peers = { freeParsers, watch: (listener) => listener() };
  const spreader = new Spreader(parsers, { handOver: count('elsewhere') } as never, peers as never);
  const memory = new FairBudget(memoryBytes);
  const input = { name: 'a.pdf', data: { path: 'unread', size }, maxChars: null };
  for (let file = 0; file < files; file += 1)
    void memory.take(size, owner).then(() => spreader.extract(input, { owner, memory }));
  await turn();
  return read;
}

it.each([
  ['hands nothing over while a parser is free here', 4, 8, 4, { here: 4, elsewhere: 0 }],
  ['hands nothing over where no other worker has room', 2, 0, 50, { here: 2, elsewhere: 0 }],
  ['hands over two files for each spare parser, and no more', 2, 3, 50, { here: 2, elsewhere: 6 }],
])('%s', async (_, cores, freeParsers, files, expected) => {
  expect(await start({ cores, freeParsers, files, size: 1e6 })).toEqual(expected);
});

it('keeps the others busy with files of which its memory holds only two', async () => {
  const read = await start({ cores: 8, freeParsers: 8, files: 50, size: 5e7, memoryBytes: 1e8 });

  expect(read).toEqual({ here: 2, elsewhere: 16 });
});
