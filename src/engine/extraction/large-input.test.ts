import { setImmediate } from 'node:timers';
import { convertXmlFeed } from '../../connectors/rss/xml-feed.js';
import { mapRecord, mapRecords } from '../../sdk/records/record-mapping.js';
import { offload, registerConverter } from '../../sdk/text/offload.js';
import { createExtractor } from './extractor.js';

const extractor = createExtractor({ workers: 1 });
const sent = [];
let unregister;
beforeAll(() => {
  unregister = registerConverter((conversion) => {
    sent.push(conversion);
    return extractor.convert(conversion);
  });
});
afterAll(() => {
  unregister();
  return extractor.close();
});

it('converts a large record in another process, to the same item and without secrets', async () => {
  const records = [1, 2000].map((id) => ({
    id,
    body: '<p>Row of <b>page</b> text</p>'.repeat(id),
  }));
  const config = { idField: 'id', auth: 'a secret' };

  const { items } = await mapRecords(records, config);

  expect(items).toEqual(records.map((record) => mapRecord(record, config)));
  expect(sent.map(({ args }) => args.slice(0, 2))).toEqual([[records[1], { idField: 'id' }]]);
});

it('converts with the converter that was registered last', async () => {
  const unregisterLast = registerConverter(async () => 'by the last');

  const converting = offload(import.meta.url, String)('x'.repeat(100_000));
  unregisterLast();

  await expect(converting).resolves.toBe('by the last');
});

it("keeps the code of a connector's error from another process", async () => {
  const feed = `<rss><channel>${'<item/>'.repeat(9000)}`;
  await expect(convertXmlFeed(feed, 'https://example.com/')).rejects.toMatchObject({
    code: 'remote',
  });
});

it('lets other work in between many small conversions', async () => {
  const order = [];
  const convert = offload(import.meta.url, () => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 12);
    order.push('conversion');
  });
  setImmediate(() => order.push('other'));

  await Promise.all([convert(), convert(), convert()]);

  expect(order.slice(0, 2)).toContain('other');
});

it('refuses a text whose chunks could not be stored', async () => {
  const headings = [1, 2, 3, 4, 5, 6].map((level) => `${'#'.repeat(level)} ${'Long. '.repeat(40)}`);
  const entries = Array(110_000).fill('An entry of the register, with a line of ordinary words.');
  const data = Buffer.from([...headings, ...entries].join('\n\n'));

  const extracting = extractor.extract({ name: 'register.md', data, maxChars: 100 });

  await expect(extracting).rejects.toMatchObject({ code: 'too_large' });
});
