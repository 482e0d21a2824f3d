import { DestinationConnections } from '../../src/modules/destinations/destination-connections.js';
import { DestinationDiagnostics } from '../../src/modules/destinations/destination-diagnostics.js';
import { VectorSearch } from '../../src/modules/destinations/vector-search.js';
import { only, prepareScene, type StoreUnderTest } from './scene.js';

const TEXTS = {
  'leave.md': '# Leave\n\nThirty days of holiday.',
  'pay.md': '# Pay\n\nSalaries come monthly. "Quoted" \\ 水 🌊',
};
const DOWN = { status: 429, json: { error: { message: 'No quota', code: 'insufficient_quota' } } };

/** What every store must do. The getters are asked once the tests run. */
export function describeStore(getHeadwater, getStore: () => StoreUnderTest) {
  const prepare = (texts = TEXTS, name?) => prepareScene(getHeadwater(), getStore(), texts, name);
  async function filled(texts?, name?) {
    const scene = await prepare(texts, name);
    await scene.create();
    await scene.settle();
    return { ...scene, api: getHeadwater().api };
  }

  test('fills the store, follows edits and deletions, and pays for each text once', async () => {
    const { remote, embedder, sync, settle, expectEqual } = await filled(
      TEXTS,
      "a'; DROP x; -- 水.$1",
    );
    await expectEqual();
    expect(embedder.inputs).toContain(`leave.md > Leave\n\n${TEXTS['leave.md']}`);

    remote.describe('pay.md', {
      access: only('ann@a.com'),
      url: 'https://a.com/pay',
      metadata: { team: 'hr' },
    });
    remote.remove('leave.md');
    await sync();
    expect((await settle()).counts).toEqual({ embedded: 2, updated: 1, deleted: 1, failed: 0 });
    await expectEqual();

    remote.put('moved/leave.md', TEXTS['leave.md']);
    for (const folder of ['a', 'b']) remote.put(`${folder}/twin.md`, 'The same words');
    await sync();
    await settle();
    await expectEqual();
    expect(embedder.inputs).toHaveLength(3);
  });

  test('deletes and narrows access while the embedder fails, even where the title has changed', async () => {
    const scene = await filled();
    const { remote, embedder } = scene;
    embedder.intercept = () => DOWN;
    remote.put('new.md', 'Waits for the embedder');
    await scene.sync();
    expect(await scene.until(({ error }) => error)).toMatchObject({
      status: 'failing',
      pending: 1,
    });

    remote.remove('leave.md');
    remote.describe('pay.md', { title: 'Salaries', access: only('ann@a.com') });
    await scene.sync();
    await scene.until(async () => (await scene.rows()).every(({ readers }) => readers.length > 0));
    expect(await scene.rows()).toMatchObject([{ readers: ['user:ann@a.com'] }]);

    embedder.intercept = () => undefined;
    await scene.api.post(`${scene.path}/resume`);
    await scene.settle();
    await scene.expectEqual();
  });

  test('serves the old model until a new one has caught up, and then drops its table', async () => {
    const { api, path, embedder, remote, ...scene } = await filled();
    const tables = (await getStore().names()).length;
    embedder.intercept = ({ json }) =>
      json.input.join().includes('Late') && json.model === 'large' ? DOWN : undefined;
    remote.put('late.md', 'Late words');
    await scene.sync();
    await api.patch(path, { embedding: { model: 'large', batchSize: 1 } });
    await scene.until(async ({ error }) => error && (await scene.rows()).length === 3);
    expect((await api.get(path)).serving).toEqual({ model: 'small', dimensions: 16 });
    await scene.expectEqual('small');

    embedder.intercept = () => undefined;
    await api.post(`${path}/resume`);
    expect((await scene.settle()).serving).toEqual({ model: 'large', dimensions: 24 });
    await scene.expectEqual('large');
    await scene.until(async () => (await getStore().names()).length === tables);
  });

  test('mends stray rows by a rebuild, and a dropped table by itself, without paying again', async () => {
    const { api, path, name, remote, embedder, ...scene } = await filled();
    await getStore().addStray(name);
    expect((await api.post(`${path}/rebuild`)).pending).toBeGreaterThan(0);
    await scene.settle();
    await scene.expectEqual();

    await getStore().drop(name);
    remote.describe('pay.md', { url: 'https://a.com/pay' });
    await scene.sync();
    await scene.settle();
    await scene.expectEqual();
    expect(embedder.inputs).toHaveLength(2);
  });

  test('leaves a table that it did not create as it is', async () => {
    const { api } = getHeadwater();
    const scene = await prepare();
    await getStore().addForeign(scene.name);
    const before = [await scene.rows(), await getStore().names()];
    const error = {
      code: 'config',
      message: expect.stringContaining('Headwater did not create it'),
    };
    expect(await api.post('/v1/destinations/test', scene.request)).toEqual({ ok: false, error });

    await scene.create();
    expect(await scene.until(({ error }) => error)).toMatchObject({ status: 'failing', error });
    await api.post(`${scene.path}/rebuild`);
    await api.delete(`${scene.path}?drop=true`);
    expect([await scene.rows(), await getStore().names()]).toEqual(before);
    expect(scene.embedder.inputs).toEqual([]);
  });

  test("keeps a deleted destination's table for its successor, but shares none", async () => {
    const scene = await prepare();
    const { api } = getHeadwater();
    const names = await getStore().names();
    expect(await api.post('/v1/destinations/test', scene.request)).toEqual({ ok: true });
    expect(await getStore().names()).toEqual(names);
    await scene.create();
    await scene.settle();
    expect((await api.post('/v1/destinations/test', scene.request)).error.message).toContain(
      scene.id,
    );

    await api.delete(scene.path);
    await scene.expectEqual();
    scene.remote.remove('pay.md');
    await scene.sync();
    await scene.create();
    expect((await scene.settle()).counts.embedded).toBe(0);
    await scene.expectEqual();
    await api.delete(`${scene.path}?drop=true`);
    expect(await getStore().names()).toEqual(names);
  });

  test('replaces no table that another destination has published since the name was checked', async () => {
    const scene = await prepare();
    await scene.create();
    await scene.settle();
    const { app, database } = getHeadwater();
    const [{ id: tenantId }] = await database.query('SELECT id FROM tenants');
    const setup = await app.get(DestinationDiagnostics).findSaved(tenantId, scene.id);
    const mark = 'a'.repeat(24);

    await app.get(DestinationConnections).useBriefly(setup, { seconds: 30 }, async ({ store }) => {
      await store.create(mark, 4);
      await expect(store.publish(mark)).rejects.toThrow('Another destination');
      await store.drop(mark);
    });
    await scene.expectEqual();
  });

  test('finds the nearest chunks among those that a reader may see', async () => {
    const { remote, source, knowledgeBase, ...scene } = await filled();
    remote.describe('leave.md', { access: only('ann@a.com') });
    remote.describe('pay.md', { access: { ...only('bob@a.com'), groups: ['hr'] } });
    await scene.sync();
    await scene.settle();
    const { app, database } = getHeadwater();
    const [{ id: tenantId }] = await database.query('SELECT id FROM tenants');
    const titles = Object.fromEntries(
      (await scene.rows()).map(({ id, metadata }) => [id, metadata.title]),
    );
    const index = await app.get(VectorSearch).findIndex(tenantId, knowledgeBase);
    const query = 'thirty days of holiday';
    const findNearest = index.prepare(query);
    const find = async (filter) =>
      (await findNearest({ limit: 5, ...filter })).map(({ id }) => titles[id]);
    const inHr = (sourceId) => ({
      names: ['public'],
      sources: [{ sourceId, names: ['group:hr'] }],
    });

    expect(await find({})).toEqual(['leave.md', 'pay.md']);
    expect(await find({ reader: { names: ['user:bob@a.com'], sources: [] } })).toEqual(['pay.md']);
    expect(await find({ reader: inHr(source.id) })).toEqual(['pay.md']);
    expect(await find({ reader: inHr(tenantId) })).toEqual([]);
    expect(await find({ sourceIds: [tenantId] })).toEqual([]);
    expect(scene.embedder.inputs.filter((input) => input === query)).toHaveLength(1);
  });
}
