import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { resolveLocation } from '../../src/cli/location.js';
import { register } from '../../src/cli/register.js';
import { FakeQdrant, QDRANT_KEY } from '../destinations/fake-qdrant.js';
import { StandInEmbedder } from '../destinations/stand-in-embedder.js';
import { runHeadwater } from '../support/command.js';
import { startHeadwater } from '../support/headwater.js';
import { startProvider } from '../support/oauth-provider.js';
import { atEnd, scratchFolder } from '../support/scratch.js';

let headwater, api, vectors;
beforeAll(async () => {
  headwater = await startHeadwater({ HEADWATER_ALLOWED_HOSTS: '127.0.0.1' });
  api = headwater.api;
  const [qdrant, embedder] = [new FakeQdrant(), await new StandInEmbedder().start()];
  await qdrant.start((handler) => handler);
  for (const { server } of [qdrant, embedder]) atEnd(() => server.close());
  const config = { url: qdrant.server.url, apiKey: QDRANT_KEY, collection: 'chunks' };
  vectors = { externalId: 'vectors', type: 'qdrant', config, embedding: embedder.config };
});
afterEach(async () => {
  for (const path of ['/v1/destinations', '/v1/sources']) {
    for (const { id } of await api.list(path)) await api.delete(`${path}/${id}`);
  }
});

const run = (args) => runHeadwater(args, headwater.env);
const apply = async (body) => (await api.post('/v1/apply', body)).steps;
const memory = (externalId, fields?) => ({
  externalId,
  type: 'memory',
  config: { remote: 'r' },
  schedule: null,
  ...fields,
});
const listIds = async () => (await api.list('/v1/sources')).map(({ externalId }) => externalId);

describe('POST /v1/apply', () => {
  it('changes nothing the second time, and takes a removed setting back to its default', async () => {
    const config = { remote: 'r', password: 'first-secret' };
    const sources = [memory('a', { config, filter: { images: true } })];
    const [created] = await apply({ sources });

    expect(await apply({ sources })).toMatchObject([{ action: 'unchanged', id: created.id }]);
    const [{ changes }] = await apply({
      sources: [memory('a', { config: { ...config, password: 'second-secret' } })],
    });

    expect(changes).toEqual([
      { path: 'filter.images', from: true, to: false },
      { path: 'config.password', from: '********', to: '********' },
    ]);
    expect((await api.get(`/v1/sources/${created.id}`)).filter.images).toBe(false);
  });

  it('prunes only what it made, and only when asked to', async () => {
    for (const name of ['by hand', 'adopted']) await api.post('/v1/sources', memory(name));
    await apply({ sources: [memory('adopted'), memory('kept'), memory('gone')] });
    const sources = [memory('kept')];

    await apply({ sources });
    await apply({ sources, prune: true, dryRun: true });
    expect(await listIds()).toContain('gone');
    await apply({ sources, prune: true });
    expect(await listIds()).toEqual(['by hand', 'adopted', 'kept']);
  });

  it('creates, changes and prunes destinations, and stops at an error in one', async () => {
    const byHand = await api.post('/v1/destinations', {
      ...vectors,
      externalId: 'by hand',
      paused: true,
    });
    const first = { ...vectors, paused: true, embedding: { ...vectors.embedding, dimensions: 8 } };
    const [{ id }] = await apply({ destinations: [first] });

    expect(await apply({ destinations: [first] })).toMatchObject([{ action: 'unchanged', id }]);
    expect(await apply({ destinations: [vectors] })).toMatchObject([
      { action: 'update', changes: [{ path: 'embedding.dimensions', from: 8 }] },
    ]);
    expect(await apply({ destinations: [vectors] })).toMatchObject([{ action: 'unchanged' }]);
    await expect(
      apply({ sources: [memory('a')], destinations: [{ ...vectors, knowledgeBase: 'other' }] }),
    ).rejects.toThrow('destinations.0.knowledgeBase: This cannot be changed');
    expect(await listIds()).toEqual([]);
    await apply({ prune: true });
    expect(await api.list('/v1/destinations')).toMatchObject([{ id: byHand.id }]);
  });

  it('keeps the token of a consent, unless the file would send it elsewhere', async () => {
    const { config, answer } = await startProvider();
    const declare = (config) => apply({ sources: [memory('notes', { type: 'rest', config })] });
    const [source] = await declare(config);
    await answer(await api.post(`/v1/sources/${source.id}/consent`));
    await api.patch(`/v1/sources/${source.id}`, { config: { titleField: 'id' } });

    await declare(config);
    expect((await api.sync(source)).status).toBe('succeeded');
    await declare({ ...config, auth: { ...config.auth, tokenUrl: 'https://elsewhere.invalid/' } });
    expect((await api.get(`/v1/sources/${source.id}`)).config.auth.refreshToken).toBeUndefined();
  });
});

describe('headwater apply', () => {
  it('makes what the files of a folder hold, and allows the folders and hosts they name', async () => {
    const { api: closed, env } = await startHeadwater();
    const docs = scratchFolder({ 'a.md': 'Hello' });
    const files = scratchFolder({
      'one.json': JSON.stringify({ externalId: 'one', type: 'folder', config: { path: docs } }),
      'more/two.yaml': `sources:\n  - { externalId: two, type: folder, config: { path: '\${DOCS}' } }`,
      'vectors.json': JSON.stringify({ ...vectors, paused: true }),
    });

    const { code, stdout } = await runHeadwater(['apply', files], { ...env, DOCS: docs });

    expect([code, stdout]).toEqual([
      0,
      '+ create source two (folder)\n+ create source one (folder)\n' +
        '+ create destination vectors (qdrant)\n3 created, 0 updated, 0 deleted, 0 unchanged\n',
    ]);
    const [source] = await closed.list('/v1/sources');
    await closed.sync(source);
    expect(await closed.texts(source)).toEqual({ 'a.md': 'Hello' });
    const [applied] = await closed.list('/v1/destinations');
    const other = await closed.post('/v1/destinations', { ...vectors, externalId: 'other' });
    expect((await closed.post(`/v1/destinations/${applied.id}/test`)).ok).toBe(true);
    expect((await closed.post(`/v1/destinations/${other.id}/test`)).error.code).toBe('blocked');
  });

  it('names the line of each error that a server finds, and changes nothing', async () => {
    const entry = (id, type, config) =>
      `- externalId: ${id}\n  type: ${type}\n  config:\n    ${config}\n`;
    const text = [
      entry('good', 'memory', 'remote: r'),
      entry('typo', 'rss', 'url: 7'),
      '---\n',
      entry('good', 'memory', 'remote: r'),
    ];
    const file = join(scratchFolder({ 'all.yaml': text.join('') }), 'all.yaml');

    const { code, stderr } = await run(['apply', file, '--url', api.url]);

    expect([code, await listIds()]).toEqual([2, []]);
    expect(stderr).toContain(`${file}, line 8: config.url: `);
    expect(stderr).toContain(
      `${file}, line 10: externalId: An earlier source already has the externalId "good". Give each its own`,
    );
  });
});

describe('headwater sync', () => {
  const registerFile = async (file) =>
    register(headwater, await resolveLocation(file), { scheduled: false });

  it('knows a file that has moved by its externalId', async () => {
    const source = {
      externalId: 'moving',
      type: 'folder',
      config: { path: scratchFolder({ 'a.md': 'Hello' }) },
    };
    const files = scratchFolder({ 'old.json': JSON.stringify(source) });
    const first = await registerFile(join(files, 'old.json'));
    renameSync(join(files, 'old.json'), join(files, 'new.json'));

    expect(await registerFile(join(files, 'new.json'))).toEqual({ ...first, isNew: false });
    expect(await listIds()).toEqual(['moving']);
  });

  it('leaves no source when it fails before the first document, and loses no token', async () => {
    const { provider, config } = await startProvider();
    provider.refreshToken = 'first-token';
    const auth = { ...config.auth, refreshToken: 'first-token' };
    const file = join(scratchFolder(), 'notes.json');
    const write = (url) =>
      writeFileSync(file, JSON.stringify({ type: 'rest', config: { ...config, url, auth } }));

    write(`${config.url}-typo`);
    expect([(await run(['sync', file])).code, await listIds()]).toEqual([1, []]);

    write(config.url);
    const { sourceId } = await registerFile(file);
    expect((await api.sync({ id: sourceId })).status).toBe('succeeded');
  });
});
