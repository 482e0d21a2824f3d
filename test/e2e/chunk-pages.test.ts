import { startHeadwater } from '../support/headwater.js';

const MIB = 1024 * 1024;
const paragraph = (n) => `Paragraph ${n}. ${'Die Regel gilt für jedes Team. '.repeat(32)}`.trim();
const paragraphs = (count, first = 0) =>
  Array.from({ length: count }, (_, n) => paragraph(first + n)).join('\n\n');
const joined = (chunks) => chunks.map(({ text }) => text.trim()).join('\n\n');

let headwater, api;
beforeAll(async () => {
  headwater = await startHeadwater();
  api = headwater.api;
});

async function addDocument(text, fields?) {
  const added = await headwater.addSource({ 'a.md': text }, fields);
  await api.sync(added.source);
  const [{ id }] = await api.list('/v1/documents', { sourceId: added.source.id });
  const feed = `/v1/changes?unit=chunk&knowledgeBase=${added.source.knowledgeBase}`;
  return { ...added, id, feed, chunks: `/v1/documents/${id}/chunks` };
}

/** An answer, with the bytes that the database sent for it. */
async function measure(path) {
  const { database } = headwater;
  const snapshot = database.snapshot.bind(database);
  let bytes = 0;
  database.snapshot = (work) =>
    snapshot(async (sql) => {
      const query = async (text, values) => {
        const rows = await sql.query(text, values);
        const fields = rows.flatMap(Object.values);
        for (const it of fields) bytes += (Buffer.isBuffer(it) ? it : JSON.stringify(it)).length;
        return rows;
      };
      return work({ ...sql, query });
    });
  const page = await api.get(path).finally(() => delete database.snapshot);
  return { page, bytes };
}

describe('a page of the chunks of a large document', () => {
  let large;
  beforeAll(async () => {
    large = await addDocument(paragraphs(10_000), { chunking: { maxChars: 50_000 } });
  });
  const pathsWith = (limit) => [`${large.feed}&limit=${limit}`, `${large.chunks}?limit=${limit}`];

  it('loads little more than it returns', async () => {
    for (const path of pathsWith(2)) {
      const { page, bytes } = await measure(path);

      expect(page.data).toHaveLength(2);
      expect(bytes).toBeGreaterThan(1000);
      expect(bytes).toBeLessThan(JSON.stringify(page).length * 1.5);
    }
  });

  it('holds about 8 MiB, and the next goes on from there', async () => {
    for (const path of pathsWith(1000)) {
      const first = await api.get(path);
      const second = await api.get(`${path}&cursor=${first.nextCursor}`);
      const chunks = [...first.data, ...second.data].map((entry) => entry.chunk ?? entry);

      expect(Math.round(Buffer.byteLength(JSON.stringify(first)) / MIB)).toBe(8);
      expect(joined(chunks) === paragraphs(10_000)).toBe(true);
    }
  });
});

it('serves the right chunks as a text grows, is cut anew, shrinks and goes', async () => {
  const { source, remote, id, chunks } = await addDocument(paragraphs(3));
  const reader = api.reader({ knowledgeBase: source.knowledgeBase, unit: 'chunk', detail: 'full' });
  async function expectChunksOf(text) {
    await api.sync(source);
    await reader.catchUp();
    const listed = await api.list(chunks, { limit: '30' });
    expect(joined(listed)).toBe(text);
    expect((await api.texts(source))['a.md']).toBe(text);
    expect(reader.replica).toEqual(new Map(listed.map(({ id, ...chunk }) => [id, chunk])));
    return listed.length;
  }

  for (const text of [paragraphs(100), paragraphs(3), paragraphs(100), paragraphs(90, 5)]) {
    remote.put('a.md', text);
    await expectChunksOf(text);
  }
  await api.patch(`/v1/sources/${source.id}`, { chunking: { maxChars: 20_000 } });
  await api.ended((await api.get(`/v1/sources/${source.id}`)).lastRun);
  expect(await expectChunksOf(paragraphs(90, 5))).toBeLessThan(20);

  await api.delete(`/v1/sources/${source.id}`);
  const left = `SELECT document_id FROM large_text_chunks WHERE document_id = $1
                UNION ALL SELECT document_id FROM text_blocks WHERE document_id = $1`;
  expect(await headwater.database.query(left, [id])).toEqual([]);
});
