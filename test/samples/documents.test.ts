import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chunkText } from '../../src/engine/chunking/chunk-span.js';
import { createExtractor } from '../../src/engine/extraction/extractor.js';

const samples = join(process.cwd(), '../shared/samples');
const expectations = readFileSync(join(samples, 'expected.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))
  .filter(({ set }) => set !== 'feeds');

const normalise = (text) =>
  text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

const extractor = createExtractor();
afterAll(() => extractor.close());

const extract = ({ set, file }) =>
  extractor.extract({ name: file, data: readFileSync(join(samples, set, file)), maxChars: 2000 });

// The samples expect a scan to be refused. Without OCR it is a document that names its unread pages.
const isScan = ({ refused, file }) => refused === 'no_text' && /scan|ocr/.test(file);

it.each(expectations.filter(isScan))('names the unread pages of $file', async (sample) => {
  const { markdown, warnings } = await extract(sample);

  expect([markdown.length, warnings]).toMatchObject([0, [{ code: 'unread_pages' }]]);
});

it.each(expectations.filter((sample) => sample.refused && !isScan(sample)))(
  'refuses $file as $refused',
  async (sample) => {
    await expect(extract(sample)).rejects.toMatchObject({ code: sample.refused });
  },
);

it.each(expectations.filter(({ refused }) => !refused))('reads $file', async (sample) => {
  const { markdown, metadata, chunks } = await extract(sample);

  const text = normalise(markdown.toString());
  expect((sample.contains ?? []).filter((phrase) => !text.includes(normalise(phrase)))).toEqual([]);
  if (sample.title !== undefined)
    expect(normalise(metadata.subject ?? '')).toBe(normalise(sample.title));
  const attachments = (metadata.attachments ?? []).map(normalise);
  expect(attachments).toEqual(expect.arrayContaining((sample.attachments ?? []).map(normalise)));
  expect(chunks.filter((span) => chunkText(markdown, span).length > 2000)).toEqual([]);
});
