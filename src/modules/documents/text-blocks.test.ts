import fc from 'fast-check';
import { fromBlocks, listBlocks, toBlocks } from './text-blocks.js';

const BLOCK = 128 * 1024;
const numbers = (length, first) =>
  Buffer.from(Array.from({ length: length / 4 }, (_, n) => `${first + n}水`).join('')).subarray(
    0,
    length,
  );
const TEXTS = { exact: numbers(3 * BLOCK, 0), longer: numbers(3 * BLOCK + 1, 7) };

const blocks = [];
beforeAll(async () => {
  const texts = Object.entries(TEXTS).map(([documentId, markdown]) => ({ documentId, markdown }));
  for await (const batch of toBlocks(texts)) blocks.push(...batch);
});

it('gives back any ranges of texts from the blocks that it lists for them, in any order', async () => {
  const nearEdge = fc
    .tuple(fc.nat(3), fc.integer({ min: -1, max: 1 }))
    .map(([number, shift]) => Math.max(0, number * BLOCK + shift));
  const offset = fc.oneof(nearEdge, fc.nat(3 * BLOCK));
  const range = fc
    .tuple(fc.constantFrom('exact', 'longer'), offset, offset)
    .map(([documentId, ...ends]) => {
      const end = Math.min(Math.max(...ends), TEXTS[documentId].length);
      const start = Math.min(...ends, end);
      return { documentId, start, length: end - start };
    });

  const property = fc.asyncProperty(fc.array(range, { maxLength: 4 }), async (ranges) => {
    const needed = listBlocks(ranges).map(({ documentId, number }) =>
      blocks.find((block) => block.documentId === documentId && block.number === number),
    );
    const read = await fromBlocks(ranges, needed.reverse());
    return ranges.every(({ documentId, start, length }, at) =>
      read[at].bytes.equals(TEXTS[documentId].subarray(start, start + length)),
    );
  });
  await fc.assert(property, { seed: 1 });
});

it('refuses a text of which a block is missing', async () => {
  const whole = { documentId: 'exact', start: 0, length: 3 * BLOCK };

  await expect(fromBlocks([whole], blocks.toSpliced(1, 1))).rejects.toThrow(
    'A part of the text of the document exact is not stored.',
  );
});
