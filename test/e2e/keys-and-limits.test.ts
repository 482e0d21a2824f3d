import { startHeadwater } from '../support/headwater.js';

let headwater, api;
beforeAll(async () => {
  headwater = await startHeadwater();
  api = headwater.api;
});

const statusOf = async (client, ...route) => (await client.request(...route)).status;

describe('keys', () => {
  it('are needed everywhere but for health and docs', async () => {
    const anonymous = async (path) => (await fetch(api.url + path)).status;

    for (const path of ['/health', '/ready', '/docs', '/openapi.json'])
      expect(await anonymous(path)).toBe(200);
    for (const path of ['/v1/documents', '/v1/changes', '/v1/connectors'])
      expect(await anonymous(path)).toBe(401);
  });

  it('are shown once, and stop working when revoked', async () => {
    const { key, ...created } = await api.post('/v1/keys', { name: 'App' });
    expect(await api.list('/v1/keys')).toContainEqual(created);
    expect(await statusOf(api.as(key), 'GET', '/v1/documents')).toBe(200);

    await api.delete(`/v1/keys/${created.id}`);

    expect(await statusOf(api.as(key), 'GET', '/v1/documents')).toBe(401);
  });

  it('of a reader open documents and changes, and nothing else', async () => {
    const reader = api.as((await api.post('/v1/keys', { role: 'reader' })).key);
    const { paths } = await api.get('/openapi.json');
    const isOpen = /^\/v1\/(documents|readers|search|changes|oauth\/callback|push)/;
    const closed = Object.entries(paths).filter(
      ([path]) => path.startsWith('/v1/') && !isOpen.test(path),
    );

    expect(closed.length).toBeGreaterThan(20);
    for (const [path, methods] of closed) {
      for (const method of Object.keys(methods)) {
        expect([
          path,
          await statusOf(reader, method.toUpperCase(), path.replace(/\{\w+\}/g, 'x')),
        ]).toEqual([path, 403]);
      }
    }
  });

  it('of a reader can be limited to some knowledge bases', async () => {
    const open = await headwater.addSyncedSource({ 'open.md': 'A' });
    const closed = await headwater.addSyncedSource({ 'closed.md': 'B' });
    const [hidden] = await api.documents(closed.source);
    const reader = api.as((await api.post('/v1/keys', { knowledgeBases: [open.remote.name] })).key);

    expect(await reader.list('/v1/documents')).toMatchObject([{ key: 'open.md' }]);
    expect(await statusOf(reader, 'GET', `/v1/documents/${hidden.id}/text`)).toBe(404);
    expect(await statusOf(reader, 'GET', `/v1/changes?knowledgeBase=${closed.remote.name}`)).toBe(
      403,
    );
  });
});

describe('limits', () => {
  it.each([
    ['a body above 4 MiB', JSON.stringify({ name: 'x'.repeat(5_000_000) }), 413, /too large/],
    ['deep nesting', `${'['.repeat(100_000)}${']'.repeat(100_000)}`, 400, /deeper than 64 levels/],
    ['a prototype field', '{"__proto__":{"role":"admin"}}', 400, /name must not be "__proto__"/],
    ['a list in place of an object', '[]', 400, /^The body must be a JSON object$/],
    [
      'broken JSON, without quoting it',
      '{"password": hunter2}',
      400,
      /^The body is not JSON[\w ,]*$/,
    ],
  ])('refuse %s', async (_what, body, status, detail) => {
    expect(await api.request('POST', '/v1/keys', body)).toMatchObject({
      status,
      body: { detail: expect.stringMatching(detail) },
    });
  });

  it('are explained in plain words, for a query, a body and a config', async () => {
    const errorsOf = async (...request) => (await api.request(...request)).body.errors;
    const filter = { maxBytes: 2 ** 32 };
    const config = { pageSize: 'many' };

    expect(await errorsOf('GET', '/v1/documents?limit=1001')).toEqual([
      { path: 'limit', message: 'Must be at most 1000' },
    ]);
    expect(await errorsOf('POST', '/v1/sources', { type: 'upload', config: {}, filter })).toEqual([
      { path: 'filter.maxBytes', message: 'Must be at most 2048 MB (2147483648 bytes)' },
    ]);
    expect(await errorsOf('POST', '/v1/sources', { type: 's3', config })).toEqual([
      { path: 'config.bucket', message: 'This field is required' },
      { path: 'config.pageSize', message: 'Must be a number' },
    ]);
  });

  it.each(['limit=1001', 'colour=red', 'q=%00', 'sourceId=x', 'cursor=e30'])(
    'refuse the query %s',
    async (query) => {
      expect(await statusOf(api, 'GET', `/v1/documents?${query}`)).toBe(400);
    },
  );

  it('slow a key down that asks too often, and no other', async () => {
    const { api } = await startHeadwater({ HEADWATER_REQUESTS_PER_SECOND: '1' }, { api: true });
    const eager = api.as((await api.post('/v1/keys')).key);

    const answers = await Promise.all(
      Array.from({ length: 40 }, () => eager.request('GET', '/v1/documents')),
    );

    const refusal = answers.find(({ status }) => status === 429);
    expect(refusal.body.code).toBe('rate_limited');
    expect(Number(refusal.headers.get('retry-after'))).toBeGreaterThan(0);
    expect(await statusOf(api, 'GET', '/v1/documents')).toBe(200);
  });

  it('stop an address that guesses keys, but not a key that has worked', async () => {
    const { api } = await startHeadwater({}, { api: true });
    await api.get('/v1/documents');
    const statuses = [];

    for (let guess = 0; guess < 60; guess += 1)
      statuses.push(await statusOf(api.as(`guess ${guess}`), 'GET', '/v1/documents'));

    expect(statuses.slice(0, 30)).toEqual(Array(30).fill(401));
    expect(statuses).toContain(429);
    expect(await statusOf(api, 'GET', '/v1/documents')).toBe(200);
  });
});
