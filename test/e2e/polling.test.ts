import { ConnectorError, ConsentError } from '../../src/base/errors.js';
import { startHeadwater } from '../support/headwater.js';
import { numbered } from '../support/numbered.js';

let headwater, api;
beforeAll(async () => {
  headwater = await startHeadwater();
  api = headwater.api;
});

const polling = (texts, fields = {}) =>
  headwater.addSyncedSource(texts, { abilities: { polls: true }, ...fields });

describe('a source that polls', () => {
  it('fetches only what changed since the cursor', async () => {
    const { source, remote } = await polling(numbered(7));
    remote.put('001.md', 'Edited');

    await api.sync(source);
    await api.sync(source);

    expect(remote.calls).toEqual(['poll', 'fetch 001.md', 'poll']);
    expect(await api.texts(source)).toEqual(remote.texts);
  });

  it.each([
    ['when asked to prune', {}, { prune: true }, undefined],
    ['when the last one is old', { deletion: { snapshotEvery: '0s' } }, {}, undefined],
    ['when the poll asks for one', {}, {}, { removed: { unnamed: true } }],
  ])('takes a slim snapshot %s', async (_when, fields, options, page) => {
    const { source, remote } = await polling(numbered(7), fields);
    remote.remove('001.md', { silently: true });
    remote.beforePage = () => page;

    const run = await api.sync(source, options);

    expect(remote.calls).toEqual(['poll', 'snapshot']);
    expect(run.counts).toMatchObject({ deleted: 1, downloaded: 0 });
  });

  it('prunes nothing when the snapshot breaks half way, and takes it again in the next run', async () => {
    const { source, remote } = await polling(numbered(7));
    remote.remove('001.md', { silently: true });
    remote.beforePage = (listing, index) => {
      if (listing === 'snapshot' && index === 1) throw new ConnectorError('remote', 'Lost.');
      return { removed: { unnamed: true } };
    };
    expect(await api.sync(source)).toMatchObject({ status: 'failed', counts: { deleted: 0 } });

    remote.beforePage = () => undefined;

    expect((await api.sync(source)).counts.deleted).toBe(1);
  });

  it('keeps what its poll has just brought, though a lagging snapshot lacks it', async () => {
    const { source, remote } = await polling({ 'old.md': 'Old' });
    remote.put('new.md', 'New');
    remote.beforePage = () => ({ keys: ['old.md'] });

    await api.sync(source, { prune: true });

    expect(await api.texts(source)).toEqual(remote.texts);
  });

  it('loads again when the cursor has expired', async () => {
    const { source, remote } = await polling(numbered(3));
    remote.remove('001.md');
    remote.oldestCursor = 4;

    const run = await api.sync(source);

    expect(remote.calls).toEqual(['poll', 'load']);
    expect(run).toMatchObject({ status: 'succeeded', counts: { deleted: 1, unchanged: 2 } });
  });

  it('deletes what its poll listed just before the cursor expired, if the load lacks it', async () => {
    const { source, remote } = await polling({ 'kept.md': 'Kept' });
    remote.pageSize = 1;
    remote.put('brief.md', 'Here for a moment');
    remote.describe('kept.md', {});
    remote.beforePage = (listing, index) => {
      if (listing !== 'poll' || index === 0) return;
      remote.remove('brief.md');
      throw new ConnectorError('cursor_expired', 'Too old.');
    };

    await api.sync(source);

    expect(await api.texts(source)).toEqual({ 'kept.md': 'Kept' });
  });

  it('loads again after a load that was incomplete', async () => {
    const { source, remote } = await headwater.addSource(numbered(2), {
      abilities: { polls: true },
    });
    remote.beforePage = () => ({
      items: [],
      gaps: [{ part: 'a folder', code: 'permission', message: 'A folder is locked.' }],
    });
    await api.sync(source);
    remote.beforePage = () => undefined;

    expect((await api.sync(source)).counts.added).toBe(2);
  });

  it('polls after an incomplete load whose cursor knows the gap', async () => {
    const { source, remote } = await headwater.addSource(numbered(2), {
      abilities: { polls: true },
    });
    remote.beforePage = () => ({
      gaps: [
        {
          part: 'a project',
          code: 'permission',
          message: 'A project is hidden.',
          partId: 'project',
        },
      ],
    });
    await api.sync(source);
    remote.calls = [];

    await api.sync(source, { prune: true });

    expect(remote.calls).toEqual(['poll', 'snapshot']);
  });

  it('retries a failed item as it was last described', async () => {
    const { source, remote } = await polling({});
    remote.pageSize = 1;
    remote.put('a.md', 'A');
    remote.describe('a.md', { title: 'New' });
    const first = { ...remote.entries.get('a.md').item, title: 'Old' };
    remote.beforePage = (_listing, index) => index === 0 && { items: [first] };
    remote.beforeFetch = () => Promise.reject(new ConnectorError('remote', 'Busy.'));
    await api.sync(source);
    remote.beforePage = remote.beforeFetch = () => undefined;

    await api.sync(source);

    expect(await api.documents(source)).toMatchObject([{ status: 'ready', title: 'New' }]);
  });

  it('keeps an item that one page removes and a later one brings back', async () => {
    const { source, remote } = await polling({ 'a.md': 'A' });
    remote.pageSize = 1;
    remote.describe('a.md', {});
    remote.describe('a.md', {});
    remote.beforePage = (_listing, index) =>
      index === 0 && { items: [], removed: { keys: ['a.md'] } };

    expect((await api.sync(source)).counts).toMatchObject({ deleted: 0, downloaded: 0 });
    expect(await api.texts(source)).toEqual({ 'a.md': 'A' });
  });

  it("removes everything below a prefix but that page's own items", async () => {
    const { source, remote } = await polling({ 'a_/1.md': '1', 'a_/2.md': '2', 'ab/3.md': '3' });
    remote.describe('a_/2.md', {});
    remote.beforePage = () => ({ removed: { under: ['a_/'] } });

    await api.sync(source);

    expect(await api.texts(source)).toEqual({ 'a_/2.md': '2', 'ab/3.md': '3' });
  });

  it('removes an item that a rename takes out of the filter', async () => {
    const { source, remote } = await polling(
      { 'a.md': 'A' },
      { filter: { exclude: ['drafts/**'] } },
    );
    remote.describe('a.md', { path: 'drafts/a.md' });

    expect((await api.sync(source, { prune: true })).counts.deleted).toBe(1);
  });

  it('shows that it needs consent when its grant is revoked, and deletes nothing', async () => {
    const { source, remote } = await polling(numbered(3));
    remote.beforePage = () => Promise.reject(new ConsentError('The grant was revoked.'));

    await api.sync(source);

    expect(await api.get(`/v1/sources/${source.id}`)).toMatchObject({
      status: 'needs_consent',
      documents: { ready: 3 },
    });
  });
});

describe('a remote that is a sliding window', () => {
  it('loses nothing for being absent, until it says that it is complete', async () => {
    const { source, remote } = await headwater.addSyncedSource(numbered(3), {
      type: 'memory-window',
    });
    remote.remove('000.md');
    expect((await api.sync(source)).counts.deleted).toBe(0);
    expect(source.deletion.mode).toBe('never');

    remote.abilities.windowed = false;

    expect((await api.sync(source)).counts.deleted).toBe(1);
    expect((await api.get(`/v1/sources/${source.id}`)).deletion.mode).toBe('guarded');
  });
});

describe('a remote that gives its items new keys', () => {
  it('drops the old twins at once, and holds what did not come back', async () => {
    const fields = { deletion: { maxPercent: 25 } };
    const { source, remote } = await headwater.addSyncedSource(numbered(30), fields);
    remote.entries.clear();
    for (const [key, text] of Object.entries(numbered(19))) remote.put(`new/${key}`, text);

    expect((await api.sync(source)).counts).toMatchObject({ added: 19, deleted: 19, held: 11 });
  });
});
