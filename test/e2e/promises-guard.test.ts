import { ConnectorError } from '../../src/base/errors.js';
import { startHeadwater } from '../support/headwater.js';
import { stall } from '../support/memory-connector.js';
import { until } from '../support/until.js';

let headwater, api;
beforeAll(async () => {
  headwater = await startHeadwater();
  api = headwater.api;
});

const POLLS = { abilities: { polls: true } };
const keys = (folder, count, from = 0) =>
  Array.from({ length: count }, (_, n) => `${folder}/${String(from + n).padStart(3, '0')}.md`);
const putAll = (remote, all) => all.forEach((key) => remote.put(key, `Text of ${key}`));
const removeAll = (remote, all, how?) => all.forEach((key) => remote.remove(key, how));
const down = () => Promise.reject(new ConnectorError('remote', 'It is down.'));

async function synced(all, fields = {}) {
  const added = await headwater.addSource({}, fields);
  const path = `/v1/sources/${added.source.id}`;
  added.remote.pageSize = 50;
  putAll(added.remote, all);
  await api.sync(added.source);
  const held = () => api.get(`${path}/held`);
  const approve = async (through?) =>
    api.post(`${path}/held/approve`, { through: through ?? (await held()).through });
  const counts = async (options?) => (await api.sync(added.source, options)).counts;
  return { ...added, path, held, approve, counts };
}

describe('promise 3: the share is of what was served before the loss began', () => {
  it('keeps holding in later runs, however the source has been refilled', async () => {
    const { remote, path, counts } = await synced(keys('old', 20));
    removeAll(remote, keys('old', 20));
    putAll(remote, keys('new', 60));
    await api.patch(path, { config: { note: 'Another prefix' } });

    expect(await counts()).toMatchObject({ held: 20, deleted: 0 });
    expect(await counts()).toMatchObject({ held: 20, deleted: 0 });
    await api.patch(path, { config: { note: 'A third' }, deletion: { maxPercent: 100 } });
    expect(await counts()).toMatchObject({ held: 20, deleted: 0 });
  });

  it('does not count what a broken listing has added', async () => {
    const { remote, counts } = await synced(keys('old', 20));
    removeAll(remote, keys('old', 20));
    putAll(remote, keys('new', 60));
    remote.beforePage = (_listing, index) => index === 1 && down();
    expect(await counts()).toMatchObject({ added: 50 });

    remote.beforePage = () => undefined;

    expect(await counts()).toMatchObject({ held: 20, deleted: 0 });
  });

  it('does not count what polls have added since the last snapshot', async () => {
    const { remote, counts } = await synced(keys('old', 20), POLLS);
    removeAll(remote, keys('old', 20), { silently: true });
    putAll(remote, keys('new', 60));
    await counts();

    expect(await counts({ prune: true })).toMatchObject({ held: 20, deleted: 0 });
  });

  it('holds the loss of what polls had added, though later polls have added more', async () => {
    const { remote, counts } = await synced(keys('old', 5), POLLS);
    putAll(remote, keys('lost', 20));
    await counts();
    removeAll(remote, keys('lost', 20), { silently: true });
    putAll(remote, keys('new', 100));
    await counts();

    expect(await counts({ prune: true })).toMatchObject({ held: 20, deleted: 0 });
  });

  it('counts what polls had added before the remote reported a removal', async () => {
    const { remote, counts } = await synced(keys('old', 20), POLLS);
    putAll(remote, keys('new', 60));
    await counts();
    removeAll(remote, keys('old', 20));

    expect(await counts()).toMatchObject({ held: 0, deleted: 20 });
  });

  it('does not count documents that were skipped', async () => {
    const images = keys('images', 30).map((key) => `${key}.png`);
    const { remote, counts } = await synced([...keys('pages', 20), ...images]);
    removeAll(remote, keys('pages', 20));

    expect(await counts()).toMatchObject({ held: 20, deleted: 0 });
  });
});

describe('promise 3: what is held waits for an approval that names it', () => {
  it('holds the rest when most of the items return', async () => {
    const { remote, counts } = await synced(keys('a', 20));
    removeAll(remote, keys('a', 15));
    await counts();
    putAll(remote, keys('a', 13));

    expect(await counts()).toMatchObject({ held: 2, deleted: 0 });
  });

  it('holds what has gone since, though that alone would be a small loss', async () => {
    const { remote, counts, approve } = await synced(keys('a', 40));
    removeAll(remote, keys('a', 22));
    await counts();
    removeAll(remote, keys('a', 8, 22));

    expect((await api.ended(await approve())).counts).toMatchObject({ deleted: 22, held: 8 });
  });

  it('does not cover a document that returned and went again', async () => {
    const { remote, counts, held, approve } = await synced(keys('a', 20));
    removeAll(remote, keys('a', 15));
    await counts();
    const { through } = await held();
    putAll(remote, keys('a', 1));
    await counts();
    removeAll(remote, keys('a', 1));
    await counts();

    const run = await api.ended(await approve(through));

    expect(run.counts).toMatchObject({ deleted: 14, held: 1 });
  });

  it.each(['fails', 'is cancelled'])('needs a new snapshot if its run %s', async (how) => {
    const { source, remote, path, counts, held, approve } = await synced(keys('a', 20), POLLS);
    removeAll(remote, keys('a', 15));
    await counts();
    keys('a', 10).forEach((key) => remote.putSilently(key, `Text of ${key}`));
    remote.calls = [];
    remote.beforePage = (_listing, _index, context) => (how === 'fails' ? down() : stall(context));
    const run = await approve();
    await until(() => remote.calls.length > 0);
    if (how !== 'fails') await api.post(`/v1/runs/${run.id}/cancel`);
    await api.ended(run);
    expect([(await api.get(path)).held, (await held()).total]).toEqual([0, 0]);
    expect(await api.documents(source)).toHaveLength(20);

    remote.beforePage = () => undefined;

    expect(await counts()).toMatchObject({ deleted: 5 });
    expect(await api.texts(source)).toEqual(remote.texts);
  });

  it('does not act on a snapshot that began before the approval', async () => {
    const { remote, counts, approve } = await synced(keys('a', 20));
    removeAll(remote, keys('a', 15));
    await counts();
    let approval;
    remote.beforePage = async () => {
      remote.beforePage = () => putAll(remote, keys('a', 15));
      approval = await approve();
    };

    expect(await counts()).toMatchObject({ deleted: 0 });
    expect((await api.ended(approval)).counts).toMatchObject({ deleted: 0, held: 0 });
  });

  it('lets no allowance through without a snapshot', async () => {
    const { remote, counts } = await synced(keys('a', 20), POLLS);
    removeAll(remote, keys('a', 15));
    remote.beforePage = (listing) => listing === 'snapshot' && down();

    expect(await counts({ allowDeletions: 15 })).toMatchObject({ deleted: 0, held: 15 });
  });
});

describe('promise 3: an absence knows its cause', () => {
  it('tells a narrowed filter from the remote', async () => {
    const { remote, path, counts, held } = await synced([...keys('a', 12), ...keys('b', 2)]);
    removeAll(remote, keys('b', 1));
    await api.patch(path, { filter: { exclude: ['a'] } });
    await counts();

    const reasons = (await held()).data.map(({ reason }) => reason).sort();
    expect(reasons).toEqual([...Array(12).fill('filtered'), 'missing']);
  });

  it('deletes approved documents that the remote has and the filter leaves out', async () => {
    const { remote, path, counts, approve } = await synced([...keys('a', 12), 'b.md'], POLLS);
    await api.patch(path, { filter: { exclude: ['a'] } });
    await counts();
    remote.calls = [];

    expect((await api.ended(await approve())).counts.deleted).toBe(12);
    expect(remote.calls).toEqual(['poll', 'snapshot']);
  });

  it('holds nothing where nothing is ever deleted', async () => {
    const { remote, path, counts } = await synced(keys('a', 20), {
      ...POLLS,
      deletion: { mode: 'never' },
    });
    removeAll(remote, keys('a', 15));
    await counts();
    await api.patch(path, { filter: { exclude: ['a'] } });
    await counts();

    expect(await api.get(path)).toMatchObject({
      status: 'idle',
      held: 0,
      documents: { total: 20 },
    });
  });

  it('predicts in a dry run that held deletions stay held', async () => {
    const { remote, counts } = await synced(keys('a', 20));
    removeAll(remote, keys('a', 15));
    await counts();
    putAll(remote, keys('a', 13));

    expect(await counts({ dryRun: true })).toMatchObject({ held: 2, deleted: 0 });
  });
});
