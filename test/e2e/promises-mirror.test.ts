import { ConnectorError } from '../../src/base/errors.js';
import { startHeadwater } from '../support/headwater.js';
import { stall } from '../support/memory-connector.js';
import { numbered } from '../support/numbered.js';
import { until } from '../support/until.js';

let headwater, api;
beforeAll(async () => {
  headwater = await startHeadwater({ HEADWATER_ALLOWED_HOSTS: '127.0.0.1' });
  api = headwater.api;
});

const polling = (texts, fields = {}) =>
  headwater.addSyncedSource(texts, { abilities: { polls: true }, ...fields });
const down = () => Promise.reject(new ConnectorError('remote', 'It is down.'));
const gap = (scope = {}) => ({ part: 'project B', code: 'permission', message: 'Shut.', ...scope });
const coverageOf = async ({ id }) => (await api.get(`/v1/sources/${id}`)).coverage;
const gapCodes = async (source) => (await coverageOf(source)).gaps.map(({ code }) => code);

describe('promise 1: unchanged costs nothing', () => {
  it('writes nothing for a key that a listing gives twice with different texts', async () => {
    const { source, remote, reader } = await headwater.addSource(numbered(4));
    const versions = ['First', 'Last'].map((text) => ({ key: 'twice', fingerprint: text, text }));
    remote.beforePage = (_listing, index) => ({ items: [versions[index]] });
    await api.sync(source);
    await reader.catchUp();

    expect((await api.sync(source)).counts).toMatchObject({ updated: 0, unchanged: 1 });
    expect([await reader.catchUp(), reader.texts]).toEqual([[], { twice: 'Last' }]);

    versions[1] = versions[0];
    await api.sync(source);
    expect(await api.texts(source)).toEqual({ twice: 'First' });
  });
});

describe('promise 2: a snapshot counts both ways', () => {
  it('fetches a key that the store lacks', async () => {
    const { source, remote } = await polling(numbered(4));
    remote.putSilently('old.md', 'Back with its old date');

    const run = await api.sync(source, { prune: true });

    expect(run.counts).toMatchObject({ added: 1, downloaded: 1, drift: 1 });
    expect(await api.texts(source)).toEqual(remote.texts);
  });

  it('asks for an item that its listings lack, where the remote can be asked', async () => {
    const abilities = { exists: async (key) => key === '000.md' };
    const { source, remote } = await headwater.addSyncedSource(numbered(3), { abilities });
    remote.remove('000.md');
    remote.remove('001.md');

    expect((await api.sync(source, { dryRun: true })).counts.deleted).toBe(1);
    await api.sync(source);
    expect(Object.keys(await api.texts(source))).toEqual(['000.md', '002.md']);
  });

  it('brings an item up to date that only the remote’s answer for its key shows', async () => {
    const abilities = { exists: async (key) => ({ key, fingerprint: 'edited', text: 'Edited' }) };
    const { source, remote } = await headwater.addSyncedSource(numbered(2), { abilities });
    remote.remove('000.md');

    expect((await api.sync(source)).counts).toMatchObject({ updated: 1, deleted: 0 });
    expect((await api.texts(source))['000.md']).toContain('Edited');
  });

  it('fails an empty download of an item with a size, unless it was decoded', async () => {
    const { source, remote } = await headwater.addSyncedSource({});
    remote.put('lost.md', '', { size: 20 });
    remote.put('packed.md', '', { size: 20 });
    remote.beforeFetch = (key) => ({ mayBeEmpty: key === 'packed.md' });

    expect((await api.sync(source)).counts).toMatchObject({ failed: 1, skipped: 1 });
  });

  it('keeps an item that the snapshot does not name for as long as its owner', async () => {
    const abilities = { polls: true, ownerKey: (key) => /^(.*)\//.exec(key)?.[1] };
    const texts = { a: 'Mail', 'a/file.md': 'File', b: 'Mail', 'b/file.md': 'File' };
    const { source, remote } = await polling(texts, { abilities });
    remote.beforePage = () => ({ keys: ['a'] });

    await api.sync(source, { prune: true });

    expect(Object.keys(await api.texts(source))).toEqual(['a', 'a/file.md']);
    expect(remote.calls).toEqual(['poll', 'snapshot']);
  });

  it('deletes an item that a load leaves out of its owner, also after a second look', async () => {
    const abilities = { polls: true, shifting: true, ownerKey: (key) => /^(.*)\//.exec(key)?.[1] };
    const texts = { a: 'Mail', 'a/file.md': 'File', b: 'Mail', 'b/file.md': 'File' };
    const { source, remote } = await polling(texts, { abilities });
    remote.remove('a/file.md', { silently: true });

    expect((await api.sync(source, { dryRun: true })).counts.deleted).toBe(1);
    await api.sync(source, { reload: true });
    expect(Object.keys(await api.texts(source))).toEqual(['a', 'b', 'b/file.md']);
  });

  it('does not load for a filtered item that the snapshot leaves to its owner', async () => {
    const abilities = { polls: true, ownerKey: (key) => /^(.*)\//.exec(key)?.[1] };
    const filter = { exclude: ['a/file.md'] };
    const { source, remote } = await polling(
      { a: 'Mail', 'a/file.md': 'File' },
      { abilities, filter },
    );
    remote.beforePage = () => ({ keys: ['a'] });

    await api.sync(source, { prune: true });

    expect(remote.calls).toEqual(['poll', 'snapshot']);
  });

  it('does not load for keys that the filter leaves out', async () => {
    const { source, remote } = await polling(numbered(4), { filter: { exclude: ['001.md'] } });

    await api.sync(source, { prune: true });

    expect(remote.calls).toEqual(['poll', 'snapshot']);
  });

  it('only polls again for a key that came after the poll', async () => {
    const { source, remote } = await polling(numbered(2));
    remote.beforePage = (listing) => void (listing === 'snapshot' && remote.put('new.md', 'New'));

    const run = await api.sync(source, { prune: true });

    expect(remote.calls).toEqual(['poll', 'snapshot', 'poll', 'fetch new.md']);
    expect(run.counts).toMatchObject({ added: 1, drift: 0 });
  });

  it('deletes a reported removal and retries an item, though the snapshot fails', async () => {
    const { source, remote } = await polling(numbered(4));
    remote.put('001.md', 'Edited');
    remote.beforeFetch = down;
    await api.sync(source);
    remote.beforeFetch = () => undefined;
    remote.remove('002.md');
    remote.beforePage = (listing) => listing === 'snapshot' && down();

    const run = await api.sync(source, { prune: true });

    expect(run).toMatchObject({ status: 'failed', counts: { deleted: 1, updated: 1 } });
    expect(await api.texts(source)).toEqual(remote.texts);
  });
});

describe('promise 4: one bad part stops nothing else', () => {
  const item = (key) => ({ key, fingerprint: '1', text: key });

  it.each([
    ['its id', { partId: 'b' }],
    ['its key prefix', { keyPrefix: 'b/' }],
  ])('prunes beside a part that is known by %s, and the part once it is back', async (_, scope) => {
    const { source, remote } = await headwater.addSource(numbered(4));
    const list = (...pages) => (remote.beforePage = (_listing, index) => pages[index]);
    const part = (partId, ...keys) => ({ partId, items: keys.map(item) });
    list(part('a', 'a/1', 'a/2'), part('b', 'b/1', 'b/2'));
    await api.sync(source);

    list(part('a', 'a/1'), { items: [], gaps: [gap(scope)] });
    expect(await api.sync(source)).toMatchObject({ status: 'partial', counts: { deleted: 1 } });
    expect(Object.keys(await api.texts(source))).toEqual(['a/1', 'b/1', 'b/2']);
    expect((await coverageOf(source)).gaps).toEqual([gap()]);

    list(part('a', 'a/1'), part('b', 'b/2'));
    await api.sync(source);
    expect(Object.keys(await api.texts(source))).toEqual(['a/1', 'b/2']);
  });

  it('keeps a document whose part is not known, and learns its part without a word', async () => {
    const { source, remote, reader } = await headwater.addSyncedSource(numbered(3));
    remote.remove('000.md');
    remote.beforePage = () => ({ partId: 'a', gaps: [gap({ partId: 'b' })] });
    expect((await api.sync(source)).counts).toMatchObject({ deleted: 0, unchanged: 2 });
    expect(await reader.catchUp()).toEqual([]);

    remote.remove('001.md');

    expect((await api.sync(source)).counts.deleted).toBe(1);
  });

  it('takes no snapshot while polls report the gap, and one as soon as it closes', async () => {
    const { source, remote } = await polling(numbered(2));
    remote.beforePage = () => ({ gaps: [gap({ partId: 'b' })] });
    await api.sync(source, { prune: true });
    await api.sync(source);
    remote.beforePage = () => undefined;
    await api.sync(source);
    await api.sync(source);

    expect(remote.calls).toEqual(['poll', 'snapshot', 'poll', 'poll', 'snapshot', 'poll']);
  });
});

describe('promise 12: drift heals', () => {
  it.each([
    ['when asked', { reloadEvery: null }, { reload: true }],
    ['when one is due', { reloadEvery: '0s' }, {}],
  ])('reloads %s, and counts what the polls had missed', async (_when, fields, options) => {
    const { source, remote } = await polling(numbered(4), fields);
    remote.putSilently('000.md', 'Edited unseen');
    remote.putSilently('new.md', 'Added unseen');
    remote.remove('001.md', { silently: true });
    remote.put('002.md', 'Edited in the open');

    const run = await api.sync(source, options);

    expect(run.counts).toMatchObject({ added: 1, updated: 2, deleted: 1, drift: 3 });
    expect(await api.texts(source)).toEqual(remote.texts);
  });

  it('reloads daily unless told otherwise', async () => {
    const { source } = await headwater.addSource();

    expect(source.reloadEvery).toBe('24h');
    const patched = await api.patch(`/v1/sources/${source.id}`, { reloadEvery: null });
    expect(patched.reloadEvery).toBeNull();
  });

  it('goes on polling while reloads fail, and reloads until one ends', async () => {
    const { source, remote } = await polling(numbered(4));
    remote.beforePage = (listing) => listing === 'load' && down();
    await api.sync(source, { reload: true });
    remote.remove('001.md');

    expect(await api.sync(source)).toMatchObject({ status: 'failed', counts: { deleted: 1 } });
    remote.beforePage = () => undefined;
    await api.sync(source);
    await api.sync(source);
    expect(remote.calls).toEqual(['poll', 'load', 'poll', 'load', 'poll', 'load', 'poll']);
  });

  it('reloads past a poll that always fails', async () => {
    const { source, remote } = await polling(numbered(2));
    remote.put('new.md', 'New');
    remote.beforePage = (listing) => listing === 'poll' && down();

    expect((await api.sync(source, { reload: true })).counts.added).toBe(1);
  });

  it('reloads once a poll that was cut short is whole again', async () => {
    const { source, remote } = await polling(numbered(2));
    remote.put('new.md', 'New');
    remote.beforePage = () => ({ items: [], gaps: [gap()] });
    await api.sync(source);
    remote.beforePage = () => undefined;

    await api.sync(source);

    expect(await api.texts(source)).toEqual(remote.texts);
  });
});

describe('stored documents follow the filter', () => {
  it.each([
    ['a lower maxBytes', {}, { maxBytes: 10 }],
    ['images turned off', { images: true }, { images: false }],
  ])('end as on a new source after %s', async (_change, before, after) => {
    const texts = { 'short.md': 'Short', 'long.md': 'Far too long to keep', 'a.png': 'Image' };
    const old = await polling(texts, { filter: before });
    const chunks = api.reader({ knowledgeBase: old.source.knowledgeBase, unit: 'chunk' });
    await chunks.catchUp();
    const fresh = await polling(texts, { filter: after });
    const state = async ({ source, reader }) => {
      await reader.catchUp();
      const documents = await api.documents(source);
      const rows = documents.map(({ key, status, error, text }) => [key, status, error, text]);
      return [rows, reader.texts, (await api.get(`/v1/sources/${source.id}`)).documents];
    };

    await api.patch(`/v1/sources/${old.source.id}`, { filter: after });
    await api.sync(old.source);

    expect(await state(old)).toEqual(await state(fresh));
    await chunks.catchUp();
    expect([...chunks.replica.values()].map(({ text }) => text).sort()).toEqual(
      Object.values(fresh.reader.texts).sort(),
    );
    await api.patch(`/v1/sources/${old.source.id}`, { filter: { maxBytes: 100, images: true } });
    await api.sync(old.source);
    await old.reader.catchUp();
    expect(Object.keys(old.reader.texts).sort()).toEqual(Object.keys(texts).sort());
  });
});

describe('promise 13: a source that is not known to equal its remote says so', () => {
  async function stalledSync(source, remote) {
    let isStalled = false;
    remote.beforePage = (_listing, index, context) =>
      index === 1 && (isStalled = true) && stall(context);
    const run = await api.post(`/v1/sources/${source.id}/sync`);
    await until(() => isStalled);
    remote.beforePage = () => undefined;
    return run;
  }

  it('is complete only after a sync, not after a dry run or a new config', async () => {
    const { source } = await headwater.addSource(numbered(2));
    await api.sync(source, { dryRun: true });
    expect(await coverageOf(source)).toMatchObject({ complete: false, completeAt: null });

    const { finishedAt: completeAt } = await api.sync(source);
    expect(await coverageOf(source)).toEqual({ complete: true, completeAt, gaps: [] });

    await api.patch(`/v1/sources/${source.id}`, { config: { note: 'New' } });
    expect(await coverageOf(source)).toMatchObject({ complete: false, completeAt });
  });

  it('is not complete while a sync is under way, nor after it is cancelled', async () => {
    const { source, remote } = await headwater.addSyncedSource(numbered(7));
    const run = await stalledSync(source, remote);
    expect(await gapCodes(source)).toEqual(['syncing']);

    await api.post(`/v1/runs/${run.id}/cancel`);

    expect(await gapCodes(source)).toEqual(['cancelled']);
  });

  it('continues the paused run of an unscheduled source on resume, and only once', async () => {
    const { source, remote } = await headwater.addSource(numbered(7));
    const path = `/v1/sources/${source.id}`;
    await stalledSync(source, remote);
    await api.post(`${path}/pause`);
    expect(await gapCodes(source)).toEqual(['paused']);

    await api.ended((await api.post(`${path}/resume`)).lastRun);
    await api.post(`${path}/pause`);
    await api.post(`${path}/resume`);

    expect(await api.texts(source)).toEqual(remote.texts);
    expect([await gapCodes(source), (await api.list(`${path}/runs`)).length]).toEqual([[], 2]);
  });

  it('names failed items and held deletions until they are settled', async () => {
    const { source, remote } = await polling(numbered(20));
    for (const key of Object.keys(numbered(15))) remote.remove(key);
    remote.put('new.md', 'New');
    remote.beforeFetch = down;
    await api.sync(source);
    expect(await gapCodes(source)).toEqual(['failed_items', 'held_deletions']);

    remote.beforeFetch = () => undefined;
    await api.sync(source, { allowDeletions: 15 });

    expect(await gapCodes(source)).toEqual([]);
  });

  it('names a file that has outgrown maxBytes, while its old text is served', async () => {
    const { source, remote } = await polling(numbered(2), { filter: { maxBytes: 100 } });
    remote.put('large.md', 'x'.repeat(101));
    await api.sync(source);
    expect(await gapCodes(source)).toEqual([]);

    remote.put('001.md', 'x'.repeat(101));
    await api.sync(source);
    expect(await gapCodes(source)).toEqual(['failed_items']);

    remote.put('001.md', 'Small again');
    await api.sync(source);
    expect(await gapCodes(source)).toEqual([]);
  });

  it('catches up on the removals that passed while nothing was deleted', async () => {
    const { source, remote } = await polling(numbered(4));
    const setMode = (mode) => api.patch(`/v1/sources/${source.id}`, { deletion: { mode } });
    await setMode('never');
    remote.remove('001.md');
    await api.sync(source);

    await setMode('guarded');
    expect(await gapCodes(source)).toEqual(['not_synced']);

    expect((await api.sync(source)).counts).toMatchObject({ deleted: 1, downloaded: 0 });
    expect([await gapCodes(source), await api.texts(source)]).toEqual([[], remote.texts]);
  });

  it('fails a run that could read no part, and keeps its cursor', async () => {
    const { source, remote } = await headwater.addSource({}, { abilities: { polls: true } });
    remote.beforePage = () => ({ gaps: [gap({ partId: 'b', failsRun: true })] });

    expect(await api.sync(source)).toMatchObject({ status: 'failed', error: { message: 'Shut.' } });
    await api.sync(source);
    expect(remote.calls).toEqual(['load', 'poll']);
  });

  it('is not made complete by a poll after a snapshot that failed', async () => {
    const { source, remote } = await polling(numbered(2));
    remote.beforePage = (listing) => listing === 'snapshot' && down();
    await api.sync(source, { prune: true });
    await api.sync(source);

    expect(await gapCodes(source)).toEqual(['remote']);
  });

  it('keeps secrets out of its gaps', async () => {
    const { source, remote } = await headwater.addSource(numbered(1));
    await api.patch(`/v1/sources/${source.id}`, { config: { password: 'open-sesame-42' } });
    remote.beforePage = () => ({
      gaps: [gap({ part: 'open-sesame-42', message: 'open-sesame-42' })],
    });
    await api.sync(source);

    expect(await gapCodes(source)).toEqual(['permission']);
    expect(JSON.stringify(await coverageOf(source))).not.toContain('sesame');
  });

  it('tells webhooks and metrics when it goes stale, and when it recovers', async () => {
    const { source, remote } = await headwater.addSyncedSource(numbered(1), {
      type: 'memory-other',
    });
    const webhook = await api.post('/v1/webhooks', {
      url: `${api.url}/health`,
      events: ['source.stale', 'source.recovered'],
      knowledgeBase: source.knowledgeBase,
    });
    const metric = (count) => `headwater_incomplete_sources{type="memory-other"} ${count}`;
    remote.beforePage = () => ({ gaps: [gap()] });
    await api.sync(source);
    await api.sync(source);
    expect(await api.get('/metrics')).toContain(metric(1));

    remote.beforePage = () => undefined;
    await api.sync(source);

    expect(await api.get('/metrics')).toContain(metric(0));
    expect((await api.list(`/v1/webhooks/${webhook.id}/deliveries`)).reverse()).toMatchObject([
      { type: 'source.stale', data: { coverage: { complete: false, gaps: [gap()] } } },
      { type: 'source.recovered', data: { coverage: { complete: true } } },
    ]);
  });
});
