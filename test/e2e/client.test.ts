import { execFile } from 'node:child_process';
import fs from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { FakeEmbeddings, FakeVectorStore } from '@langchain/core/utils/testing';
import {
  createClient,
  fileJournal,
  HeadwaterError,
  syncVectorStore,
} from '../../src/client/index.js';
import { ADMIN_KEY } from '../support/api.js';
import { startHeadwater } from '../support/headwater.js';
import { scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

const node = (...args) => promisify(execFile)(process.execPath, args);
const sleep = async () => undefined;

let headwater;
let client;

const clientOn = (fetch?) => createClient({ url: `${headwater.url}/`, key: ADMIN_KEY, fetch });

beforeAll(async () => {
  headwater = await startHeadwater();
  client = clientOn();
});

async function all(batches) {
  const collected = [];
  for await (const batch of batches) collected.push(batch);
  return collected;
}

async function clearTombstones({ knowledgeBase }) {
  await headwater.database.query(
    `WITH cleared AS (
       DELETE FROM changes c USING knowledge_bases k
       WHERE k.id = c.knowledge_base_id AND k.name = $1 AND deleted_at IS NOT NULL RETURNING seq)
     UPDATE knowledge_bases SET cleared_seq = greatest(cleared_seq, (SELECT max(seq) FROM cleared))
     WHERE name = $1`,
    [knowledgeBase],
  );
}

describe('the generated files', () => {
  it('are up to date, or else `npm run openapi` is due', async () => {
    await expect(node('scripts/openapi.mjs', '--check')).resolves.toMatchObject({ stderr: '' });
  });
});

describe('the client', () => {
  it('sends paths, queries and bodies, and reads JSON, text, files and empty answers', async () => {
    const { source } = await headwater.addSource({ 'a & b.md': 'Größe' });

    const run = await client.syncSource(source.id);
    expect((await client.getRun(run.id, { wait: 60 })).status).toBe('succeeded');
    const { data } = await client.listDocuments({ key: 'a & b.md', status: undefined });
    expect(await client.getDocumentText(data[0].id)).toBe('Größe');
    expect(await (await client.getDocumentOriginal(data[0].id)).text()).toBe('Größe');
    expect((await client.updateSource(source.id, { name: 'New' })).name).toBe('New');
    expect(await client.deleteSource(source.id)).toBeUndefined();
  });

  it('filters by exactly the groups given, be they none or one with a comma', async () => {
    const { source } = await headwater.addSyncedSource(
      { 'a.md': 'A' },
      { access: { groups: ['x:1'] } },
    );
    const count = async (groups) =>
      (await client.listDocuments({ sourceId: source.id, groups })).data.length;

    const lists = [[], ['x:1, east'], ['x:1'], ['x:2', 'x:1']];
    expect(await Promise.all(lists.map(count))).toEqual([0, 0, 1, 1]);
  });

  it('throws a problem as a HeadwaterError', async () => {
    const error = await client.createSource({ type: 'memory' }).catch((thrown) => thrown);

    expect(error).toBeInstanceOf(HeadwaterError);
    expect(error).toMatchObject({ status: 400, code: 'invalid', errors: [{ path: 'config' }] });
  });

  it('keeps an id from naming another route', async () => {
    await expect(client.getSource('../keys')).rejects.toMatchObject({ code: 'not_found' });
    for (const id of ['..', '', undefined]) {
      await expect(client.getSource(id)).rejects.toThrow(/Expected an id/);
    }
  });
});

describe('follow', () => {
  it('reads to the end in batches, and goes on from a cursor', async () => {
    const { source, remote } = await headwater.addSyncedSource({
      'a.md': 'A',
      'b.md': 'B',
      'c.md': 'C',
    });
    const options = { knowledgeBase: source.knowledgeBase, limit: 2, live: false };

    const backfill = await all(client.follow(options));
    remote.remove('a.md');
    await headwater.api.sync(source);
    const later = await all(client.follow({ ...options, cursor: backfill[1].cursor }));

    expect(backfill.map(({ changes }) => changes.length)).toEqual([2, 1]);
    expect(later).toMatchObject([{ changes: [{ op: 'delete' }], hasMore: false }]);
  });

  it('gives the details of chunks when it is asked to', async () => {
    const { source } = await headwater.addSyncedSource({ 'a.md': '# A' });
    const options = { knowledgeBase: source.knowledgeBase, unit: 'chunk', live: false };

    expect(await all(client.follow({ ...options, detail: 'full' }))).toMatchObject([
      { changes: [{ chunk: { key: 'a.md', location: { anchor: 'a' } } }] },
    ]);
  });

  it('waits for changes with one request, and ends quietly when it is aborted', async () => {
    const { source } = await headwater.addSource({ 'a.md': 'A' });
    const stop = new AbortController();
    let requests = 0;
    const counting = clientOn((url, init) => ((requests += 1), fetch(url, init)));
    const batches = counting.follow({ knowledgeBase: source.knowledgeBase, signal: stop.signal });

    expect((await batches.next()).value.changes).toEqual([]);
    const [{ value }] = await Promise.all([batches.next(), headwater.api.sync(source)]);
    expect(value.changes).toMatchObject([{ document: { key: 'a.md' } }]);
    expect(requests).toBe(2);

    const waiting = batches.next();
    stop.abort();
    expect((await waiting).done).toBe(true);
  });

  it('retries what may pass, and waits as long as it is asked to', async () => {
    const faults = [
      () => Promise.reject(new TypeError('fetch failed')),
      async () => new Response('<h1>Bad Gateway</h1>', { status: 502 }),
      async () => new Response('{}', { status: 429, headers: { 'retry-after': '40' } }),
    ];
    const flaky = clientOn((url, init) => (faults.shift() ?? fetch)(url, init));
    const waits = [];

    const batches = await all(
      flaky.follow({ live: false, sleep, onRetry: (_, ms) => waits.push(ms) }),
    );

    expect(batches).toHaveLength(1);
    expect(waits[1]).toBeGreaterThan(waits[0]);
    expect(waits[2]).toBe(40_000);
  });

  it('gives up on a server that never answered, but not on one that did', async () => {
    const { source } = await headwater.addSource({ 'a.md': 'A' });
    let outage = 6;
    const flaky = clientOn((url, init) =>
      outage-- > 0 ? Promise.reject(new TypeError('Down')) : fetch(url, init),
    );
    const options = { knowledgeBase: source.knowledgeBase, sleep };
    await expect(flaky.follow(options).next()).rejects.toThrow('Down');

    const batches = flaky.follow(options);
    await batches.next();
    await headwater.api.sync(source);
    outage = 50;

    expect((await batches.next()).value.changes).toHaveLength(1);
  });

  it('does not retry a refusal', async () => {
    const batches = client.follow({
      cursor: 'nonsense',
      sleep: () => Promise.reject(new Error('Retried')),
    });

    await expect(batches.next()).rejects.toMatchObject({ code: 'invalid_cursor' });
  });
});

/** LangChain's own store in memory, whose add never replaces, with the ids and delete it lacks. */
class AppendingStore extends FakeVectorStore {
  embedded = [];

  constructor() {
    super(new FakeEmbeddings());
  }

  async addDocuments(documents, { ids }) {
    this.embedded.push(...documents.map(({ pageContent }) => pageContent));
    await super.addDocuments(
      documents.map((one, n) => ({ ...one, metadata: { ...one.metadata, id: ids[n] } })),
    );
  }

  async delete({ ids }) {
    this.memoryVectors = this.memoryVectors.filter(({ metadata }) => !ids.includes(metadata.id));
  }

  get texts() {
    return this.memoryVectors.map(({ content }) => content).sort();
  }
}

describe('syncVectorStore', () => {
  const TEXTS = { 'a.md': 'A', 'b.md': 'B', 'c.md': 'C', 'd.md': 'D', 'e.md': 'E' };

  function newReader({ knowledgeBase }) {
    const store = new AppendingStore();
    const path = join(scratchFolder(), 'journal');
    const journal = fileJournal(path, fs);
    const options = { knowledgeBase, journal, limit: 2, live: false };
    const sync = (more?) => syncVectorStore(client, store, { ...options, ...more });

    /** Dies once that many writes to the store and the journal are done. Tells whether it died. */
    function syncUntil(writes) {
      const mortal =
        (owner, method) =>
        async (...args) => {
          await owner[method](...args);
          if ((writes -= 1) === 0) throw new Error('Died');
        };
      const dying = {
        addDocuments: mortal(store, 'addDocuments'),
        delete: mortal(store, 'delete'),
      };
      const append = mortal(journal, 'append');
      return syncVectorStore(client, dying, { ...options, journal: { ...journal, append } }).then(
        () => false,
        (error) => error.message === 'Died' || Promise.reject(error),
      );
    }
    return { store, path, sync, syncUntil };
  }

  it('embeds only what changed, and replaces a chunk whose title changed', async () => {
    const { source, remote } = await headwater.addSyncedSource(TEXTS);
    const { store, sync } = newReader(source);
    await sync();
    store.embedded = [];

    remote.put('a.md', 'A2');
    remote.remove('b.md');
    remote.describe('c.md', { title: 'Renamed' });
    remote.describe('d.md', { metadata: { unused: true } });
    await headwater.api.sync(source);
    await sync();

    expect(store.texts).toEqual(['A2', 'C', 'D', 'E']);
    expect(store.embedded.sort()).toEqual(['A2', 'C']);
    expect(store.memoryVectors.find(({ content }) => content === 'C').metadata.title).toBe(
      'Renamed',
    );
  });

  it('updates the metadata of a chunk whose textHash is the same, and does not embed it', async () => {
    const { source, remote } = await headwater.addSyncedSource(TEXTS);
    const { store, sync } = newReader(source);
    const updated = [];
    const options = { updateMetadata: async (documents) => updated.push(...documents) };
    await sync(options);
    store.embedded = [];

    remote.describe('a.md', { url: 'https://example.com/a' });
    remote.describe('b.md', { title: 'Renamed' });
    await headwater.api.sync(source);
    const failing = { updateMetadata: () => Promise.reject(new Error('Down')) };
    await expect(sync(failing)).rejects.toThrow('Down');
    await sync(options);

    expect(updated).toMatchObject([
      { pageContent: 'A', metadata: { url: 'https://example.com/a' } },
    ]);
    expect(store.embedded).toEqual(['B']);
    expect(store.texts).toEqual(['A', 'B', 'C', 'D', 'E']);
  });

  it('follows live until it is aborted', async () => {
    const { source } = await headwater.addSource(TEXTS);
    const { store, sync } = newReader(source);
    const stop = new AbortController();
    const toDocument = ({ title, text }) => ({ pageContent: `${title}: ${text}`, metadata: {} });
    const following = sync({ live: true, signal: stop.signal, toDocument });

    await headwater.api.sync(source);
    await until(() => store.texts.length === 5);
    stop.abort();
    await following;

    expect(store.texts[0]).toBe('a.md: A');
  });

  it('recovers from an expired cursor without embedding again what it has', async () => {
    const { source, remote } = await headwater.addSyncedSource(TEXTS);
    const { store, sync } = newReader(source);
    await sync();
    store.embedded = [];

    remote.remove('a.md');
    remote.put('b.md', 'B2');
    await headwater.api.sync(source);
    await clearTombstones(source);
    await sync();

    expect(store.texts).toEqual(['B2', 'C', 'D', 'E']);
    expect(store.embedded).toEqual(['B2']);
  });

  it.each([
    ['a first backfill', { hasSynced: false, expires: false }],
    ['following', { hasSynced: true, expires: false }],
    ['the recovery from an expired cursor', { hasSynced: true, expires: true }],
  ])(
    'ends with exactly the chunks, wherever it dies during %s',
    async (_, { hasSynced, expires }) => {
      const { source, remote } = await headwater.addSyncedSource(TEXTS);
      const readers = Array.from({ length: 16 }, () => newReader(source));
      if (hasSynced) for (const { sync } of readers) await sync();
      remote.remove('a.md');
      remote.put('b.md', 'B2');
      remote.put('f.md', 'F');
      remote.describe('c.md', { title: 'Renamed' });
      await headwater.api.sync(source);
      if (expires) await clearTombstones(source);

      const died = await Promise.all(readers.map(({ syncUntil }, n) => syncUntil(n + 1)));
      // While they are down, what they deleted comes back and what they stored goes.
      remote.put('a.md', 'A');
      remote.put('b.md', 'B');
      remote.remove('d.md');
      remote.remove('f.md');
      await headwater.api.sync(source);
      await Promise.all(readers.map(({ sync }) => sync()));

      expect([died[0], died.at(-1)]).toEqual([true, false]);
      expect(readers.map(({ store }) => store.texts)).toEqual(
        readers.map(() => ['A', 'B', 'C', 'E']),
      );
    },
  );

  it('reads a journal whose last write was cut short, and leaves any other file alone', async () => {
    const { source } = await headwater.addSyncedSource(TEXTS);
    const { store, path, sync } = newReader(source);
    await sync();

    await fs.appendFile(path, '{"held":{"1');
    await sync();
    await sync();
    expect(store.embedded).toHaveLength(5);

    await fs.writeFile(path, 'Notes');
    await expect(sync()).rejects.toThrow(/is not a journal/);
    expect(await fs.readFile(path, 'utf8')).toBe('Notes');
  });
});
