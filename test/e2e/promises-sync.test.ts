import { ConnectorError, ContentError } from '../../src/base/errors.js';
import { startHeadwater } from '../support/headwater.js';
import { stall } from '../support/memory-connector.js';
import { numbered } from '../support/numbered.js';
import { until } from '../support/until.js';

let headwater, api;
beforeAll(async () => {
  headwater = await startHeadwater();
  api = headwater.api;
});

const synced = (texts, fields?) => headwater.addSyncedSource(texts, fields);

const rowVersions = (source) =>
  headwater.database.query(
    `SELECT d.xmin::text AS document, t.xmin::text AS text FROM documents d
     LEFT JOIN texts t ON t.document_id = d.id WHERE source_id = $1 ORDER BY key`,
    [source.id],
  );

const failAtPage = (failing) => (_listing, index) => {
  if (index === failing) throw new ConnectorError('remote', 'The page is lost.');
};

describe('promise 1: unchanged costs nothing', () => {
  it('downloads, writes and announces nothing for matching fingerprints', async () => {
    const { source, remote, reader } = await synced({
      ...numbered(7),
      'film.mp4': 'x',
      'empty.md': '',
    });
    const before = await rowVersions(source);

    const run = await api.sync(source);

    expect(run.counts).toMatchObject({ listed: 9, unchanged: 9, downloaded: 0 });
    expect(remote.fetched).toEqual([]);
    expect(await rowVersions(source)).toEqual(before);
    expect(await reader.catchUp()).toEqual([]);
  });

  it('stores a new fingerprint over the same bytes and announces nothing', async () => {
    const { source, remote, reader } = await synced({ 'a.md': 'Same' });
    remote.put('a.md', 'Same');

    const run = await api.sync(source);
    await api.sync(source);

    expect(run.counts).toMatchObject({ downloaded: 1, updated: 0, unchanged: 1 });
    expect(remote.fetched).toEqual(['a.md']);
    expect(await reader.catchUp()).toEqual([]);
  });

  it.each([
    ['title', 'Renamed'],
    ['url', 'https://example.com/a'],
    ['metadata', { team: 'docs' }],
    ['access', { public: false, users: ['reader@example.com'], groups: [], domains: [] }],
  ])('announces a changed %s without a download', async (field, value) => {
    const { source, remote, reader } = await synced({ 'a.md': 'Text' });
    remote.describe('a.md', { [field]: value });

    const run = await api.sync(source);

    expect(run.counts).toMatchObject({ updated: 1, downloaded: 0 });
    expect(await reader.catchUp()).toMatchObject([{ document: { [field]: value, text: 'Text' } }]);
  });

  it('takes a new date alone for no change', async () => {
    const { source, remote, reader } = await synced({ 'a.md': 'Text' });
    const before = await rowVersions(source);
    remote.describe('a.md', { updatedAt: '2030-01-01T00:00:00Z' });

    await api.sync(source);

    expect(await reader.catchUp()).toEqual([]);
    expect(await rowVersions(source)).toEqual(before);
  });

  it('keeps what only the download told when the listing changes', async () => {
    const { source, remote } = await headwater.addSource({ 'a.md': 'Text' });
    remote.beforeFetch = () => ({ metadata: { fetched: true } });
    await api.sync(source);
    remote.describe('a.md', { metadata: { listed: true } });

    await api.sync(source);

    expect((await api.documents(source))[0].metadata).toEqual({ fetched: true, listed: true });
  });
});

describe('promise 2: only a complete snapshot prunes', () => {
  it('deletes what a complete listing lacks, through the feed', async () => {
    const { source, remote, reader } = await synced(numbered(7));
    remote.remove('003.md');

    const run = await api.sync(source);
    await reader.catchUp();

    expect(run.counts.deleted).toBe(1);
    expect(await api.texts(source)).toEqual(remote.texts);
    expect(reader.texts).toEqual(remote.texts);
  });

  it('keeps every document when page two of the listing fails', async () => {
    const { source, remote } = await synced(numbered(7));
    remote.remove('000.md');
    remote.beforePage = failAtPage(1);

    const run = await api.sync(source);

    expect(run).toMatchObject({
      status: 'failed',
      error: { code: 'remote' },
      counts: { deleted: 0 },
    });
    expect(await api.texts(source)).toEqual(numbered(7));
  });

  it('keeps every document when the listing says that it is incomplete', async () => {
    const { source, remote } = await synced(numbered(7));
    remote.remove('000.md');
    remote.beforePage = () => ({
      gaps: [{ part: 'a folder', code: 'permission', message: 'A folder is locked.' }],
    });

    const run = await api.sync(source, { allowDeletions: 100 });

    expect(run).toMatchObject({ status: 'partial', error: { code: 'incomplete' } });
    expect(await api.texts(source)).toEqual(numbered(7));
  });

  it('keeps every document when the listing is cancelled', async () => {
    const { source, remote } = await synced(numbered(7));
    remote.remove('000.md');
    let stalled;
    remote.beforePage = (_listing, index, context) => index === 1 && (stalled = stall(context));
    const run = await api.post(`/v1/sources/${source.id}/sync`);
    await until(() => stalled !== undefined);

    expect((await api.post(`/v1/runs/${run.id}/cancel`)).status).toBe('cancelled');
    await expect(stalled).rejects.toBeDefined();
    expect(await api.texts(source)).toEqual(numbered(7));
  });

  it('does not take the rest of a resumed listing for the whole', async () => {
    const { source, remote } = await synced(numbered(7));
    remote.beforePage = failAtPage(2);
    await api.sync(source);
    remote.calls = [];
    remote.beforePage = () => {
      if (remote.calls.at(-1) === 'load') throw new ConnectorError('remote', 'Down again.');
    };

    await api.sync(source);

    expect(remote.calls).toEqual(['load after 005.md', 'load']);
    expect(await api.texts(source)).toEqual(numbered(7));
  });

  it('counts an item that is listed but fails to download as present', async () => {
    const { source, remote } = await synced({ 'a.md': 'Old' });
    remote.put('a.md', 'New');
    remote.beforeFetch = () => Promise.reject(new ConnectorError('not_found', 'Gone.'));

    const run = await api.sync(source);

    expect(run.counts).toMatchObject({ failed: 1, deleted: 0 });
    expect(await api.texts(source)).toEqual({ 'a.md': 'Old' });
  });

  it('deletes what a poll reports as removed, with no snapshot', async () => {
    const { source, remote } = await synced(numbered(3), { abilities: { polls: true } });
    remote.remove('001.md');

    const run = await api.sync(source);

    expect(remote.calls).toEqual(['poll']);
    expect(run.counts.deleted).toBe(1);
  });

  it('looks twice before deleting where pages shift', async () => {
    const { source, remote } = await synced(numbered(3), { abilities: { shifting: true } });
    remote.beforePage = () => remote.calls.length === 1 && { items: [] };

    const run = await api.sync(source);

    expect(remote.calls).toEqual(['load', 'load']);
    expect(run.counts.deleted).toBe(0);
  });
});

describe('promise 3: mass deletion waits for a person', () => {
  async function emptied(count, gone, fields?) {
    const added = await synced(numbered(count), fields);
    for (const key of Object.keys(numbered(gone))) added.remote.remove(key);
    return { ...added, run: await api.sync(added.source) };
  }

  it.each([
    [20, 11, { deleted: 0, held: 11 }],
    [22, 11, { deleted: 11, held: 0 }],
    [10, 10, { deleted: 10, held: 0 }],
    [1, 1, { deleted: 1, held: 0 }],
  ])('of %i documents, with %i gone, gives %j', async (count, gone, counts) => {
    expect((await emptied(count, gone)).run.counts).toMatchObject(counts);
  });

  it('holds reported removals too, and still knows them after the cursor has moved on', async () => {
    const { source, run } = await emptied(20, 20, { abilities: { polls: true } });

    expect(run.counts.held).toBe(20);
    expect((await api.sync(source)).counts.held).toBe(20);
    expect(await api.get(`/v1/sources/${source.id}`)).toMatchObject({ status: 'held', held: 20 });
  });

  it('lets them through for an allowance that covers all, in that run only', async () => {
    const { source } = await emptied(20, 15);

    expect((await api.sync(source, { allowDeletions: 14 })).counts).toMatchObject({
      held: 15,
      deleted: 0,
    });
    expect((await api.sync(source, { allowDeletions: 15 })).counts).toMatchObject({
      held: 0,
      deleted: 15,
    });
    expect(await api.get(`/v1/sources/${source.id}`)).toMatchObject({ status: 'idle', held: 0 });
  });

  it('deletes exactly those that a person has seen and that are still gone', async () => {
    const { source, remote } = await emptied(40, 21);
    const held = await api.get(`/v1/sources/${source.id}/held`);
    for (const key of [...remote.entries.keys()]) remote.remove(key);
    await api.sync(source);
    remote.put('000.md', 'Back');
    await api.patch(`/v1/sources/${source.id}`, { deletion: { maxPercent: 10 } });

    const run = await api.ended(
      await api.post(`/v1/sources/${source.id}/held/approve`, { through: held.through }),
    );

    expect(held.total).toBe(21);
    expect(run.counts).toMatchObject({ deleted: 20, held: 19 });
    expect((await api.texts(source))['000.md']).toBe('Back');
  });

  it('lets go of held deletions when the items come back', async () => {
    const { source, remote, reader } = await synced(numbered(20));
    const entries = [...remote.entries];
    remote.entries.clear();
    await api.sync(source);
    for (const [key, entry] of entries) remote.entries.set(key, entry);

    const run = await api.sync(source, { allowDeletions: 20 });

    expect(run.counts).toMatchObject({ unchanged: 20, held: 0, deleted: 0 });
    expect(await reader.catchUp()).toEqual([]);
  });

  it.each([
    ['always', 0],
    ['never', 20],
  ])('in mode %s leaves %i of 20', async (mode, left) => {
    const { source, run } = await emptied(20, 20, { deletion: { mode } });

    expect(run.counts.held).toBe(0);
    expect(await api.documents(source)).toHaveLength(left);
  });
});

describe('promise 4: one bad item never stops a run, and is never forgotten', () => {
  it('serves the last good text, and retries though the cursor has moved on', async () => {
    const { source, remote, reader } = await synced(
      { 'a.md': 'Old' },
      { abilities: { polls: true } },
    );
    remote.put('a.md', 'New');
    remote.put('b.md', 'B');
    remote.beforeFetch = (key) =>
      key === 'a.md' && Promise.reject(new ConnectorError('remote', 'Busy.'));

    const failing = await api.sync(source);
    const [failed] = await api.documents(source, { status: 'failed' });
    remote.beforeFetch = () => undefined;
    const mending = await api.sync(source);
    await reader.catchUp();

    expect(failing).toMatchObject({ status: 'partial', counts: { added: 1, failed: 1 } });
    expect(failed).toMatchObject({ text: 'Old', error: { code: 'remote', message: 'Busy.' } });
    expect(mending).toMatchObject({ status: 'succeeded', counts: { updated: 1 } });
    expect(reader.texts).toEqual({ 'a.md': 'New', 'b.md': 'B' });
  });

  it('leaves a corrupt file alone until it has a new fingerprint or is reindexed', async () => {
    const { source, remote, reader } = await synced({ 'broken.pdf': '%PDF-1.7 \0 and no more' });

    await api.sync(source);
    expect(remote.fetched).toEqual([]);
    await api.ended(await api.post(`/v1/sources/${source.id}/reindex`));
    remote.put('broken.pdf', '%PDF-1.7 \0 still broken');
    await api.sync(source);

    expect(remote.fetched).toHaveLength(2);
    expect(await api.documents(source)).toMatchObject([
      { status: 'failed', error: { code: 'corrupt' } },
    ]);
    expect(reader.replica.size).toBe(0);
  });

  it('records an entry that the connector could not read, and keeps its document', async () => {
    const { source, remote } = await synced({});
    remote.put('a.md', 'Text', { title: 'A title' });
    await api.sync(source);
    remote.beforePage = () => ({
      items: [],
      failed: [{ key: 'a.md', code: 'corrupt', message: 'Malformed.' }],
    });

    await api.sync(source);

    expect(await api.documents(source)).toMatchObject([
      { status: 'failed', title: 'A title', text: 'Text' },
    ]);
  });

  it('withdraws the text of a file that was emptied', async () => {
    const { source, remote, reader } = await synced({ 'a.md': 'Secret' });
    remote.put('a.md', '');

    await api.sync(source);

    expect(await reader.catchUp()).toMatchObject([
      { document: { text: '', error: { code: 'no_text' } } },
    ]);
    expect(await api.reader({ knowledgeBase: remote.name, unit: 'chunk' }).catchUp()).toEqual([]);
  });

  it('keeps the text of an item that has been archived', async () => {
    const { source, remote } = await synced({ 'a.md': 'Old' });
    remote.put('a.md', 'New');
    remote.beforeFetch = () => Promise.reject(new ContentError('archived', 'In cold storage.'));

    expect((await api.sync(source)).status).toBe('succeeded');
    expect(await api.documents(source)).toMatchObject([{ status: 'skipped', text: 'Old' }]);
  });

  it('stores keys, titles and dates that PostgreSQL would refuse', async () => {
    const { source, remote } = await synced({});
    const longKey = `${Array.from({ length: 2000 }, (_, n) => n * 7919).join('')}.md`;
    const odd = {
      title: 'a\0b\ud800',
      metadata: { 'c\0': ['\udc00'] },
      updatedAt: '+275760-01-01',
      size: 1.5,
    };
    remote.put('nul\0.md', 'One\0two', odd);
    remote.put(longKey, 'Long');

    expect((await api.sync(source)).counts).toMatchObject({ added: 2 });
    expect((await api.sync(source)).counts).toMatchObject({ unchanged: 2, deleted: 0 });
    expect((await api.documents(source)).map(({ key }) => key)).toEqual([longKey, 'nul\uFFFD.md']);
  });

  it('stops at a refused credential rather than failing every item', async () => {
    const { source, remote } = await headwater.addSource(numbered(7));
    remote.beforeFetch = () => Promise.reject(new ConnectorError('auth', 'Expired.'));

    expect(await api.sync(source)).toMatchObject({ status: 'failed', error: { code: 'auth' } });
    expect(await api.documents(source)).toEqual([]);
  });
});

describe('promise 7: reindex has no gap', () => {
  it('serves the old documents throughout, and announces only what came out different', async () => {
    const { source, remote, reader } = await synced(numbered(7));
    const ids = (await api.documents(source)).map(({ id }) => id);
    remote.entries.get('002.md').text = 'Changed behind its fingerprint';
    const served = [];
    remote.beforeFetch = async () => void served.push((await api.documents(source)).length);

    const run = await api.ended(await api.post(`/v1/sources/${source.id}/reindex`));

    expect(run).toMatchObject({
      kind: 'reindex',
      counts: { downloaded: 7, updated: 1, unchanged: 6 },
    });
    expect(served).toEqual(Array(7).fill(7));
    expect(await reader.catchUp()).toMatchObject([{ id: ids[2] }]);
    expect((await api.sync(source)).counts.downloaded).toBe(0);
  });

  it('goes on after a failure without fetching again what it has done', async () => {
    const { source, remote } = await synced(numbered(7));
    remote.beforePage = failAtPage(1);
    await api.ended(await api.post(`/v1/sources/${source.id}/reindex`));
    remote.beforePage = () => undefined;

    await api.sync(source);

    expect(remote.fetched).toEqual(Object.keys(numbered(7)));
  });
});
