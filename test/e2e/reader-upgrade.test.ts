import { Jobs } from '../../src/infra/jobs/jobs.js';
import { ReadingsRepository } from '../../src/modules/documents/readings.repository.js';
import { Rereader } from '../../src/modules/runs/rereading/rereader.js';
import { pdf } from '../support/generated-files.js';
import { startHeadwater } from '../support/headwater.js';
import { stall } from '../support/memory-connector.js';
import { page } from '../support/originals.js';
import { until } from '../support/until.js';

let headwater, api, database;

beforeAll(async () => {
  headwater = await startHeadwater();
  ({ api, database } = headwater);
});

const upgrade = (source) => headwater.app.get(Jobs).runNow('reader-upgrade', source.id);
const reindex = async ({ id }) => api.ended(await api.post(`/v1/sources/${id}/reindex`));
const isAdvised = async ({ id }) => (await api.get(`/v1/sources/${id}`)).reindexAdvised;

/** As the readers of 0.1.0 might have left the source, with these texts in place of the right ones. */
async function age(source, texts = {}) {
  await database.query('UPDATE documents SET reader_version = 0 WHERE source_id = $1', [source.id]);
  for (const [key, text] of Object.entries(texts)) {
    await database.query(
      `WITH aged AS (UPDATE documents SET markdown_hash = 'old' WHERE source_id = $1 AND key = $2 RETURNING id)
       UPDATE texts SET markdown = $3, chunks = '[]' WHERE document_id IN (SELECT id FROM aged)`,
      [source.id, key, text],
    );
  }
  await database.query('UPDATE sources SET reader_version = 0 WHERE id = $1', [source.id]);
}

describe('after an upgrade of the readers', () => {
  it('reads stored documents again by itself, with no download, and announces only what differs', async () => {
    const files = { 'a.html': page('45 days'), 'b.html': page('Same'), 'c.md': '# C\n' };
    const { remote, source, reader } = await headwater.addSource(files);
    remote.describe('a.html', { title: 'Terms', metadata: { team: 'hr' } });
    await api.sync(source);
    await reader.catchUp();
    const right = await api.documents(source);
    remote.calls = [];

    await age(source, { 'a.html': '3045 days' });
    await until(async () => (await api.texts(source))['a.html'] === right[0].text);
    await upgrade(source);

    expect(await reader.catchUp()).toEqual([{ op: 'upsert', id: right[0].id, document: right[0] }]);
    expect(await api.documents(source)).toEqual(right);
    expect(await api.list(`/v1/documents/${right[0].id}/chunks`)).toHaveLength(1);
    expect([remote.calls, await isAdvised(source)]).toEqual([[], false]);
  });

  it('advises a reindex where no original is kept, until there has been one', async () => {
    const fields = { keepOriginals: false };
    const html = await headwater.addSyncedSource({ 'a.html': page('A') }, fields);
    const plain = await headwater.addSyncedSource({ 'a.py': 'a = 1', 'b.md': '# B\n' }, fields);

    for (const { source } of [html, plain]) await age(source).then(() => upgrade(source));

    expect([await isAdvised(html.source), await isAdvised(plain.source)]).toEqual([true, false]);
    expect(await html.reader.catchUp()).toEqual([]);
    await reindex(html.source);
    expect(await isAdvised(html.source)).toBe(false);
  });

  it('stops advising a reindex that has found the file unreadable', async () => {
    const files = { 'a.pdf': pdf('Good text') };
    const { remote, source } = await headwater.addSyncedSource(files, { keepOriginals: false });
    await age(source).then(() => upgrade(source));
    const before = await isAdvised(source);

    remote.put('a.pdf', 'Not a PDF');
    await reindex(source);

    expect([before, await isAdvised(source)]).toEqual([true, false]);
  });

  it('keeps the last good text of a document that fails', async () => {
    const { source, reader } = await headwater.addSyncedSource({ report: 'Good text' });
    // Plain text that claims to be a PDF is refused as corrupt.
    await database.query(
      "UPDATE documents SET media_type = 'application/pdf' WHERE source_id = $1",
      [source.id],
    );

    await age(source).then(() => upgrade(source));

    expect(await api.documents(source)).toMatchObject([{ status: 'ready', text: 'Good text' }]);
    expect([await reader.catchUp(), await isAdvised(source)]).toEqual([[], false]);
    expect(
      await database.query('SELECT id FROM documents WHERE reader_version = 0 AND source_id = $1', [
        source.id,
      ]),
    ).toEqual([]);
  });

  it('does not guess again at a charset that the remote had declared', async () => {
    const bytes = Buffer.from('<html><body><p>\xe4a</p></body></html>', 'latin1');
    const { remote, source } = await headwater.addSource({ 'a.html': bytes });
    remote.beforeFetch = () => ({ mediaType: 'text/html; charset=iso-8859-7' });
    await api.sync(source);

    await age(source).then(() => upgrade(source));

    expect([await api.texts(source), await isAdvised(source)]).toEqual([
      { 'a.html': 'δa\n' },
      true,
    ]);
  });

  it('makes way for a run of the source', async () => {
    const { remote, source } = await headwater.addSyncedSource({ 'a.html': page('New') });
    remote.beforePage = (_listing, _index, context) => stall(context);
    const run = await api.post(`/v1/sources/${source.id}/sync`);

    await age(source, { 'a.html': 'Old' }).then(() => upgrade(source));
    const during = await api.texts(source);
    await api.post(`/v1/runs/${run.id}/cancel`);
    await api.ended(run);
    await upgrade(source);

    expect([during['a.html'], (await api.texts(source))['a.html']]).toEqual([
      'Old',
      expect.stringContaining('New'),
    ]);
  });

  it('stores nothing for a document that changed or went while it was read', async () => {
    const files = { 'a.html': page('First'), 'b.html': page('Goes'), 'c.txt': 'Stays' };
    const { remote, source } = await headwater.addSyncedSource(files);
    const rereader = headwater.app.get(Rereader);
    const [row] = await database.query('SELECT * FROM sources WHERE id = $1', [source.id]);
    const { signal } = new AbortController();
    const rereadings = [];
    for await (const page of headwater.app
      .get(ReadingsRepository)
      .scanOlder(database, row.id, 99)) {
      for (const stored of page) {
        const read = (original) => rereader.read(row, stored, original, signal);
        rereadings.push(await rereader.withOriginal(row, stored, signal, read));
      }
    }
    remote.put('a.html', page('Second'));
    remote.remove('b.html');
    await api.sync(source);

    expect(rereadings.map(({ kind }) => kind)).toEqual(['read', 'read', 'read']);
    expect(await rereader.commit(row, rereadings)).toBe(true);
    expect(await api.texts(source)).toEqual({
      'a.html': expect.stringContaining('Second'),
      'c.txt': 'Stays',
    });
  });

  it('fetches once more what older readers turned down, but not what none can read', async () => {
    const files = { 'blank.pdf': pdf(''), 'empty.txt': ' ', 'tool.exe': 'MZ' };
    const { remote, source } = await headwater.addSyncedSource(files);
    await database.query(
      "UPDATE documents SET screening = regexp_replace(screening, '/reader:\\d+', '') WHERE source_id = $1",
      [source.id],
    );

    await api.sync(source);
    await api.sync(source);

    expect(remote.fetched).toEqual(['blank.pdf']);
  });
});
