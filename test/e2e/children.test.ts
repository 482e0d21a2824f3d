import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BlobStore } from '../../src/modules/documents/blobs/blob-store.js';
import { mailOf, zipOf } from '../support/containers.js';
import { startHeadwater } from '../support/headwater.js';
import { until } from '../support/until.js';

let headwater, api;
beforeAll(async () => {
  headwater = await startHeadwater();
  api = headwater.api;
});

const POLLS = { abilities: { polls: true } };
const PAIR = { 'a.md': 'Text A', 'b.md': 'Text B' };
const only = (user) => ({ public: false, users: [user], groups: [], domains: [] });
const numbered = (count) => Array.from({ length: count }, (_, n) => [`${n}.md`, `Text ${n}`]);
const keysOf = (changes) => changes.map(({ op, document }) => document?.key ?? op).sort();

async function synced(files, fields = {}) {
  const added = await headwater.addSyncedSource(files, fields);
  const path = `/v1/sources/${added.source.id}`;
  const sync = (options?) => api.sync(added.source, options);
  const documents = async () =>
    Object.fromEntries((await api.documents(added.source)).map((one) => [one.key, one]));
  const keys = async () => Object.keys(await documents());
  return { ...added, path, sync, documents, keys };
}

/** Runs `work` while `instead` comes before the storing of each original. */
async function whileStoring(instead, work) {
  const blobs = headwater.app.get(BlobStore);
  blobs.put = async (download) => {
    await instead(download);
    return BlobStore.prototype.put.call(blobs, download);
  };
  try {
    return await work();
  } finally {
    delete blobs.put;
  }
}

it('reads the files in an archive and the attachments of a mail as children', async () => {
  const names = ['bundle.zip', 'attachment.eml'];
  const files = names.map((name) => [name, readFileSync(`test/fixtures/files/${name}`)]);
  const { documents, path } = await synced(Object.fromEntries(files));

  const all = await documents();
  const holding = (phrase) => Object.values(all).find(({ text }) => text?.includes(phrase));
  const [member, attachment] = [
    'spare key hangs in the pantry',
    'services the boiler once a year',
  ].map(holding);
  expect(member).toMatchObject({
    key: expect.stringMatching(/^bundle\.zip!\//),
    parentId: all['bundle.zip'].id,
  });
  expect(holding('Returns are free').parentId).toBe(all['bundle.zip'].id);
  expect(attachment.parentId).toBe(all['attachment.eml'].id);
  expect((await api.request('GET', `/v1/documents/${attachment.id}/original`)).status).toBe(200);
  expect((await api.get(path)).documents.total).toBe(Object.keys(all).length);
  expect(readdirSync(join(headwater.env.HEADWATER_DATA_DIR, 'spool'))).toEqual([]);
});

it('announces only the members that came, changed or went', async () => {
  const inner = zipOf({ 'deep.md': 'Deep' });
  const { remote, reader, sync, keys } = await synced({
    'x.zip': zipOf({ ...PAIR, 'same.md': 'Same', 'inner.zip': inner }),
  });
  remote.put('x.zip', zipOf({ 'same.md': 'Same', 'a.md': 'New A', 'c.md': 'Text C' }));

  expect((await sync()).counts).toMatchObject({ added: 1, updated: 2, unchanged: 1, deleted: 3 });
  expect(keysOf(await reader.catchUp())).toEqual([
    'delete',
    'delete',
    'delete',
    'x.zip',
    'x.zip!/a.md',
    'x.zip!/c.md',
  ]);
  expect(Object.keys(reader.texts).sort()).toEqual(await keys());
});

it.each([{}, POLLS])('finds no child missing or unknown in a snapshot of %j', async (fields) => {
  const { remote, reader, sync, path } = await synced({ 'x.zip': zipOf(PAIR) }, fields);

  for (const options of [{ prune: true }, { reload: true }, { dryRun: true }]) {
    expect((await sync(options)).counts).toMatchObject({
      deleted: 0,
      held: 0,
      drift: 0,
      updated: 0,
    });
  }
  expect([remote.fetched, await reader.catchUp()]).toEqual([[], []]);
  expect((await api.get(path)).coverage.complete).toBe(true);
});

it("gives every level the parent's new access list, with no download", async () => {
  const { remote, source, reader, sync } = await synced({});
  const zip = zipOf({ 'mail.eml': mailOf('Hello', { 'a.md': 'Text A' }) });
  remote.put('x.zip', zip, { access: only('old@example.com') });
  await sync();
  const chunks = api.reader({ knowledgeBase: source.knowledgeBase, unit: 'chunk' });
  await Promise.all([reader.catchUp(), chunks.catchUp()]);
  expect(await api.documents(source, { user: 'old@example.com' })).toHaveLength(3);

  remote.describe('x.zip', { access: only('new@example.com'), url: 'https://example.com/x' });
  expect((await sync()).counts.downloaded).toBe(0);

  expect(await api.documents(source, { user: 'old@example.com' })).toEqual([]);
  const changes = [...(await reader.catchUp()), ...(await chunks.catchUp())];
  expect(changes.map(({ document, chunk }) => document ?? chunk)).toMatchObject(
    Array(6).fill({ access: only('new@example.com'), url: 'https://example.com/x' }),
  );
});

it('gives a new access list to the children of a parent that is not served', async () => {
  const { remote, source, sync } = await synced({ 'x.zip': zipOf(PAIR) });
  await headwater.database.query(
    'UPDATE documents SET markdown_hash = NULL WHERE source_id = $1 AND parent_id IS NULL',
    [source.id],
  );

  remote.describe('x.zip', { access: only('new@example.com') });
  await sync();

  expect(await api.documents(source, { user: 'new@example.com' })).toHaveLength(3);
});

it('deletes children with their parent, as a dry run foretells', async () => {
  const { remote, reader, sync, path } = await synced({
    'x.zip': zipOf({ 'in.zip': zipOf(PAIR) }),
  });
  remote.remove('x.zip');

  expect((await sync({ dryRun: true })).counts.deleted).toBe(4);
  expect((await sync()).counts.deleted).toBe(4);
  await reader.catchUp();
  expect([reader.texts, (await api.get(path)).documents.total]).toEqual([{}, 0]);
});

it('holds the loss of one archive that is most of the source', async () => {
  const { remote, sync, keys } = await synced({ 'x.zip': zipOf(numbered(12)), ...PAIR });
  remote.remove('x.zip');

  expect((await sync()).counts).toMatchObject({ held: 1, deleted: 0 });
  expect(await keys()).toHaveLength(15);
  expect((await sync({ allowDeletions: 1 })).counts.deleted).toBe(13);
});

it('keeps the last good children of an archive that cannot be opened, and says so', async () => {
  const { remote, sync, documents, path } = await synced({ 'x.zip': zipOf(PAIR) });
  remote.put('x.zip', zipOf(PAIR).subarray(0, 50), { access: only('new@example.com') });
  await sync();

  expect(await documents()).toMatchObject({
    'x.zip': { status: 'failed', error: { code: 'corrupt' } },
    'x.zip!/a.md': { text: 'Text A', access: only('new@example.com') },
  });
  expect((await api.get(path)).coverage.complete).toBe(false);
});

it.each([
  ['x.zip', zipOf(PAIR), zipOf({})],
  ['x.eml', mailOf('Hello', PAIR), mailOf('Hello', {})],
])('drops the children of %s when it holds none any more', async (key, before, after) => {
  const { remote, sync, keys } = await synced({ [key]: before });
  remote.put(key, after);

  expect((await sync()).counts.deleted).toBe(2);
  expect(await keys()).toEqual([key]);
});

it('fails a bad member alone, and refuses a fourth level', async () => {
  const nest = (inner) => zipOf({ 'in.zip': inner, 'a.md': 'Text A' });
  const { documents, sync } = await synced({
    'x.zip': zipOf([
      ['locked.md', 'x', { flags: 1 }],
      ['bad.pdf', 'x'],
      ['in.zip', nest(nest(zipOf(PAIR)))],
    ]),
  });

  expect(await documents()).toMatchObject({
    'x.zip!/locked.md': { status: 'failed', error: { code: 'encrypted' } },
    'x.zip!/bad.pdf': { status: 'failed', error: { code: 'corrupt' } },
    'x.zip!/in.zip!/in.zip!/a.md': { text: 'Text A' },
    'x.zip!/in.zip!/in.zip!/in.zip': { status: 'skipped', error: { code: 'too_large' } },
  });
  expect((await sync()).counts.downloaded).toBe(0);
});

it('keeps both an item and a child of the same key', async () => {
  const { source, remote, sync } = await synced({ 'x.zip': zipOf(PAIR), 'x.zip!/a.md': 'Real' });
  const texts = async () =>
    (await api.documents(source, { key: 'x.zip!/a.md' })).map(({ text }) => text).sort();
  expect(await texts()).toEqual(['Real', 'Text A']);

  remote.remove('x.zip');
  await sync();

  expect(await texts()).toEqual(['Real']);
});

it('follows a change of the settings, and reads nothing else again', async () => {
  const files = { 'x.zip': zipOf(PAIR), 'x.eml': mailOf('Hello', PAIR), 'plain.md': 'Plain' };
  const { remote, reader, sync, path } = await synced(files, { extraction: { archives: false } });
  async function servedAfter(patch) {
    await api.patch(path, patch);
    await sync();
    await reader.catchUp();
    return [...reader.replica.values()].flatMap(({ key, text }) => (text ? key : [])).sort();
  }
  const withA = ['plain.md', 'x.eml', 'x.eml!/a.md', 'x.zip', 'x.zip!/a.md'];

  expect(await servedAfter({})).toEqual(['plain.md', 'x.eml']);
  expect(await servedAfter({ extraction: { archives: true } })).toHaveLength(7);
  expect(await servedAfter({ filter: { exclude: ['b.md'] } })).toEqual(withA);
  expect(await servedAfter({ extraction: { archives: false } })).toEqual(['plain.md', 'x.eml']);
  expect(remote.fetched).not.toContain('plain.md');
  expect((await api.get(path)).documents.total).toBe(3);
});

it('reads every child again in a reindex, and announces none', async () => {
  const { reader, path, documents } = await synced({ 'x.zip': zipOf(PAIR) });
  const before = (await documents())['x.zip!/a.md'];

  await api.ended(await api.post(`${path}/reindex`));

  expect((await documents())['x.zip!/a.md'].syncedAt).not.toBe(before.syncedAt);
  expect(await reader.catchUp()).toEqual([]);
});

describe('a child that was not stored', () => {
  const PAGE = '<p>Page</p>';
  const zip = zipOf({ 'a.md': 'Text A', 'in.zip': zipOf({ 'page.html': PAGE }) });
  const KEY = 'x.zip!/in.zip!/page.html';

  it('is tried again with its parent, which no poll names again', async () => {
    const { remote, sync, documents, path } = await synced({}, POLLS);
    remote.put('x.zip', zip);
    const fail = ({ size }) =>
      size === PAGE.length && Promise.reject(new Error('The disk is full.'));

    expect((await whileStoring(fail, sync)).status).toBe('partial');
    expect((await api.get(path)).coverage.complete).toBe(false);

    expect((await sync()).counts).toMatchObject({ downloaded: 1, added: 1, updated: 0 });
    expect((await documents())[KEY].text).toBe('Page\n');
    expect((await sync()).counts.downloaded).toBe(0);
  });

  it('is read by the run after one that was cut off behind its parent', async () => {
    const { remote, sync, keys, path } = await synced({}, POLLS);
    remote.put('x.zip', zip);
    let run;
    async function cutOff({ size }) {
      if (size !== PAGE.length) return;
      await until(async () => (await keys()).includes('x.zip!/in.zip'));
      await api.post(`/v1/runs/${(await run).id}/cancel`);
    }
    await whileStoring(cutOff, async () => api.ended(await (run = api.post(`${path}/sync`))));
    expect(await keys()).not.toContain(KEY);

    await sync();

    expect(await keys()).toContain(KEY);
  });
});
