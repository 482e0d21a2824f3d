import { Followers } from '../../src/modules/documents/following/followers.js';
import { Readers } from '../../src/modules/documents/access/readers.js';
import { KeywordSearch } from '../../src/modules/search/keyword/keyword-search.js';
import { countChunkTerms, countQueryTerms } from '../../src/modules/search/keyword/terms.js';
import { startHeadwater } from '../support/headwater.js';
import { until } from '../support/until.js';

const only = (...users) => ({ access: { public: false, users, groups: [], domains: [] } });
const keysOf = (hits) => hits.map(({ chunk }) => chunk.key);

describe('search', () => {
  let headwater, api, database, followers;

  beforeAll(async () => {
    headwater = await startHeadwater();
    ({ api, database } = headwater);
    followers = headwater.app.get(Followers);
  });

  /** `files` are texts by key, or `[text, fields]`. */
  async function addBase(files) {
    const { remote, source } = await headwater.addSource();
    remote.pageSize = 1000;
    for (const [key, file] of Object.entries(files)) remote.put(key, ...[file].flat());
    await api.sync(source);
    const { knowledgeBase } = source;
    const path = `/v1/knowledge-bases/${knowledgeBase}`;
    await api.patch(path, { search: true });
    const [{ indexId, baseId, tenantId }] = await database.query(
      `SELECT f.id AS index_id, k.id AS base_id, k.tenant_id FROM followers f
       JOIN knowledge_bases k ON k.id = f.knowledge_base_id WHERE k.name = $1`,
      [knowledgeBase],
    );
    const caughtUp = () => until(async () => (await api.get(path)).search.pending === 0);
    await caughtUp();
    return {
      ...{ remote, source, path, indexId, baseId, tenantId, caughtUp },
      find: async (query, more = {}) =>
        (await api.post('/v1/search', { knowledgeBase, query, ...more })).data,
      pause: (paused = true) => followers.setPaused(database, indexId, paused),
      counts: async () =>
        (
          await database.query('SELECT count FROM search_terms WHERE index_id = $1 ORDER BY 1', [
            indexId,
          ])
        ).map(({ count }) => count),
    };
  }

  describe('of a handbook', () => {
    let base;

    beforeAll(async () => {
      base = await addBase({
        'leave.md': [
          '# Parental leave\n\nParents get sixteen weeks.',
          {
            url: 'https://example.com/leave',
            metadata: { team: 'hr', tags: ['pay', 'family'] },
            updatedAt: new Date('2026-03-01T00:00:00Z'),
          },
        ],
        'travel.md': ['Book trains six weeks ahead.', { updatedAt: new Date('2025-01-01') }],
        'copy of travel.md': 'Book trains six weeks ahead.',
        'errors.md': 'The socket gave ERR_CONN_RESET at the café. 数据库连接失败。',
        'near.md': 'Reset the conn after an err, err, err.',
      });
    });

    it('answers with the chunk and its citation', async () => {
      const [hit] = await base.find('How long is parental leave?', { highlight: true });
      const { data } = await api.get(`/v1/documents/${hit.chunk.documentId}/chunks`);

      expect({ id: hit.id, ...hit.chunk }).toEqual(data[0]);
      expect(hit.chunk.citationUrl).toMatch(/^https:\/\/example.com\/leave/);
      expect(hit.highlights[0]).toEqual({ start: 2, end: 10 });
    });

    it.each(['ERR_CONN_RESET', 'cafe', '数据库', 'errors'])('finds %s', async (query) => {
      expect(keysOf(await base.find(query))[0]).toBe('errors.md');
    });

    it('shows equal chunks once', async () => {
      expect(await base.find('trains')).toHaveLength(1);
    });

    it('scores as textbook BM25 does', async () => {
      const feed = api.reader({ knowledgeBase: base.source.knowledgeBase, unit: 'chunk' });
      await feed.catchUp();
      const bags = new Map([...feed.replica].map(([id, chunk]) => [id, countChunkTerms(chunk)]));
      const length = (bag) => [...bag.values()].reduce((a, b) => a + b);
      const average = [...bags.values()].reduce((sum, bag) => sum + length(bag), 0) / bags.size;
      const score = (bag, term) => {
        const having = [...bags.values()].filter((other) => other.has(term)).length;
        const idf = Math.log(1 + (bags.size - having + 0.5) / (having + 0.5));
        const count = bag.get(term) ?? 0;
        return (idf * count * 2.2) / (count + 1.2 * (0.25 + (0.75 * length(bag)) / average));
      };
      const hits = await base.find('weeks err err');

      expect(hits).toHaveLength(4);
      for (const { id, score: given } of hits) {
        expect(given).toBeCloseTo(score(bags.get(id), 'week') + 2 * score(bags.get(id), 'err'), 9);
      }
    });

    it.each([
      [{ metadata: { team: 'hr', tags: 'pay' } }, ['leave.md']],
      [{ metadata: { team: 'sales' } }, []],
      [{ updatedAfter: '2026-01-01' }, ['leave.md']],
      [{ updatedBefore: '2026-03-01T01:00:00+01:00' }, ['travel.md']],
      [{ sourceId: '00000000-0000-4000-8000-000000000000' }, []],
    ])('filters by %j', async (filter, keys) => {
      expect(keysOf(await base.find('weeks', { filter }))).toEqual(keys);
    });

    it.each([
      "trains & !weeks | 'x':* <-> (",
      'trains\\\'"; DROP TABLE x; --',
      'trains ½ ⑴ ŉ $1 %',
    ])('takes %s as text', async (query) => {
      expect((await base.find(query))[0].chunk.text).toMatch(/trains/);
    });

    it('takes 4,000 characters, and finds nothing for stop words alone', async () => {
      const words = Array.from({ length: 900 }, (_, number) => `w${number}`).join(' ');

      expect(keysOf(await base.find(`sixteen ${words}`.slice(0, 4000)))).toEqual(['leave.md']);
      expect(await base.find('what is the')).toEqual([]);
    });

    it.each([
      [{ query: ' ' }, 'query: Must not be empty'],
      [{ query: 'a'.repeat(4001) }, 'query: Must have at most 4000 characters'],
      [
        { query: 'a', filter: { author: 'x' } },
        'filter.author: There is no such field. Check its spelling',
      ],
    ])('refuses bad input %#', async (body, detail) => {
      expect((await api.request('POST', '/v1/search', body)).body).toMatchObject({
        status: 400,
        detail,
      });
    });

    it("finds nothing of another knowledge base, and refuses a key that is another's", async () => {
      const other = await addBase({ 'other.md': 'Other trains.' });
      const { knowledgeBase } = other.source;
      const { key } = await api.post('/v1/keys', { knowledgeBases: [knowledgeBase] });
      const ask = (more) => api.as(key).request('POST', '/v1/search', { query: 'trains', ...more });

      expect(keysOf((await ask({})).body.data)).toEqual(['other.md']);
      expect((await ask({ knowledgeBase: base.source.knowledgeBase })).status).toBe(403);
    });
  });

  it('gives no stale or forbidden hit, and a full page, while its index lags', async () => {
    const ann = only('ann@example.com');
    const { remote, source, find, pause, path, caughtUp } = await addBase({
      'deleted.md': ['Quartz quartz one.', ann],
      'edited.md': ['Quartz quartz two.', ann],
      'narrowed.md': ['Quartz quartz three.', ann],
      'renamed.md': ['Four.', { ...ann, title: 'Quartz quartz' }],
      'kept.md': ['Some quartz among a good many other words that lower its score.', ann],
    });
    await pause();
    remote.remove('deleted.md');
    remote.put('edited.md', 'Granite.', ann);
    remote.describe('narrowed.md', only('bob@example.com'));
    remote.describe('renamed.md', { title: 'Basalt' });
    await api.sync(source);

    expect(keysOf(await find('quartz', { user: 'ann@example.com', limit: 1 }))).toEqual([
      'kept.md',
    ]);
    expect((await api.get(path)).search).toEqual({ enabled: true, pending: 5 });

    await pause(false);
    await caughtUp();
    expect(keysOf(await find('granite basalt')).sort()).toEqual(['edited.md', 'renamed.md']);
    expect(keysOf(await find('quartz', { user: 'bob@example.com' }))).toEqual(['narrowed.md']);
  });

  it('fills the page of a reader or filter that lets little through, whatever the budget', async () => {
    const crowd = Array.from({ length: 60 }, (_, number) => `reader${number}@example.com`);
    const files = Array.from({ length: 200 }, (_, number) => {
      const isFew = number % 40 === 0;
      const fields = {
        ...only(...(isFew ? crowd : ['bob@example.com'])),
        metadata: { isFew },
        updatedAt: new Date(isFew ? '2019-01-01' : '2026-01-01'),
      };
      return [`${number}.md`, [`${'Quartz '.repeat(isFew ? 1 : 9)} number ${number}.`, fields]];
    });
    const { indexId, baseId, tenantId } = await addBase(Object.fromEntries(files));
    const rank = (asked, filter) =>
      database.snapshot(async (sql) => {
        const caller = { tenantId, role: 'admin', knowledgeBases: null };
        const visible = await headwater.app.get(Readers).resolve(sql, caller, asked);
        const query = { indexId, terms: countQueryTerms('quartz'), limit: 5, budget: 1 };
        return headwater.app.get(KeywordSearch).rank(sql, { baseId, visible, filter }, query);
      });

    expect(await rank({ user: crowd[59] }, {})).toHaveLength(5);
    expect(await rank({}, { metadata: { isFew: true } })).toHaveLength(5);
    expect(await rank({}, { updatedBefore: '2020-01-01' })).toHaveLength(5);
    expect(await rank({ user: 'eve@example.com' }, {})).toEqual([]);
  });

  it("equals a new index after a dead worker's lease and an expired cursor", async () => {
    const base = await addBase({ 'a.md': 'Quartz mica.', 'b.md': 'Quartz basalt.' });
    await base.pause();
    base.remote.remove('b.md');
    base.remote.put('c.md', 'Quartz granite.');
    await api.sync(base.source);
    await database.query(
      'DELETE FROM changes WHERE knowledge_base_id = $1 AND deleted_at IS NOT NULL',
      [base.baseId],
    );
    await database.query('UPDATE knowledge_bases SET cleared_seq = last_seq WHERE id = $1', [
      base.baseId,
    ]);
    await database.query(
      "UPDATE followers SET paused = false, lease_expires_at = now() + '0.3 s' WHERE id = $1",
      [base.indexId],
    );
    const fresh = await addBase({ 'a.md': 'Quartz mica.', 'c.md': 'Quartz granite.' });
    await base.caughtUp();

    expect(await base.counts()).toEqual(await fresh.counts());
    const scores = async ({ find }) => (await find('quartz basalt')).map(({ score }) => score);
    expect(await scores(base)).toEqual(await scores(fresh));
    expect(await scores(base)).toHaveLength(2);
  });

  it('puts quoted mail history last, however well it matches', async () => {
    const reply = [
      'From: ann@example.com\nSubject: Re: Stones\n',
      'I will look for the quartz among a good many other things that we have in store.\n',
      'On Mon, 2 Mar 2026 at 09:00, Bob <bob@example.com> wrote:\n> Quartz, quartz, quartz!',
    ];
    const { find } = await addBase({ 'reply.eml': reply.join('\n') });
    const [own, quoted] = await find('quartz');

    expect([own.chunk.quoted, quoted.chunk.quoted]).toEqual([false, true]);
    expect(quoted.score).toBeGreaterThan(own.score);
  });

  it('drops its index when it is turned off, and says so', async () => {
    const { path, source, counts } = await addBase({ 'a.md': 'Quartz.' });

    expect((await api.patch(path, { search: false })).search).toEqual({
      enabled: false,
      pending: 0,
    });
    expect(await counts()).toEqual([]);
    const { knowledgeBase } = source;
    const { body } = await api.request('POST', '/v1/search', { knowledgeBase, query: 'quartz' });
    expect(body).toMatchObject({ status: 409, code: 'search_off' });
  });

  it('is not blamed for a misspelt knowledge base', async () => {
    const { body } = await api.request('POST', '/v1/search', { knowledgeBase: 'typo', query: 'a' });

    expect(body.code).toBe('search_off');
    expect(body.detail).toMatch('There is no knowledge base "typo"');
  });
});
