import { Ajv } from 'ajv';
import fc from 'fast-check';
import { rest } from '../../../src/connectors/rest/index.js';
import { valueAt } from '../../../src/base/field-path.js';
import { inferSchema } from '../../../src/sdk/records/infer-schema.js';
import { mapRecord } from '../../../src/sdk/records/record-mapping.js';
import { isoTimeOf } from '../../../src/base/time.js';
import { conformance } from '../../../src/testing/suite.js';
import { collect, connect, snapshotKeys } from '../../support/connection.js';
import { serve } from '../../support/http-server.js';
import { PAGINATIONS, startApi } from './fake-api.js';

for (const type of Object.keys(PAGINATIONS)) {
  const checkpoints = type !== 'nextUrl' && type !== 'linkHeader';
  describe(`paged by ${type}`, () =>
    conformance(rest, () => startApi(type), {
      idleRequests: 1,
      pollSeesDeletions: false,
      checkpoints,
    }));
}

const servers = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

const failure = (promise) => promise.then(() => 'no failure').catch((error) => error);
const records = (...ids) => ids.map((id) => ({ id, body: `Text ${id}` }));
const keysOf = ({ items }) => items.map(({ key }) => key);

async function api(handler, config = {}) {
  const server = await serve(handler);
  servers.push(server);
  const connection = await connect(rest, { url: `${server.url}/list`, idField: 'id', ...config });
  return { ...server, connection, load: () => collect(connection.load()) };
}

/** An API whose pages are these JSON bodies, by page number or by cursor. */
const paged = (bodies, config) =>
  api(({ query }) => {
    const json = bodies[query.page ? query.page - 1 : (query.cursor ?? 0)];
    return json ? { json } : { status: 404 };
  }, config);

/** Neither a load nor a snapshot may end as if it were complete. */
async function expectRefusal({ connection, load }, code, message) {
  for (const listing of [load, () => snapshotKeys(connection)]) {
    expect(await failure(listing())).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  }
}

describe('paging', () => {
  const byPage = { pagination: { type: 'page' } };
  const byCursor = { pagination: { type: 'cursor', path: 'after' } };

  it('names an endless next link in its test', async () => {
    const { connection } = await api(() => ({ json: { data: records(1), next: '/list?again' } }), {
      pagination: { type: 'nextUrl', path: 'next' },
    });
    await expect(connection.test()).rejects.toThrow(/would never end/);
  });

  it('stops at hasMorePath although the last page carries a cursor', async () => {
    const pagination = { type: 'cursor', path: 'data[-1].id', hasMorePath: 'more' };
    const bodies = [
      { data: records(1), more: true },
      { data: records(2), more: false },
    ];
    const { load, requests } = await paged(bodies, { pagination });

    expect(keysOf(await load())).toEqual(['1', '2']);
    expect(requests).toHaveLength(2);
  });

  it('goes on past an empty page that carries a next token', async () => {
    const bodies = [{ data: records(1), after: 1 }, { data: [], after: 2 }, { data: records(2) }];

    expect(keysOf(await (await paged(bodies, byCursor)).load())).toEqual(['1', '2']);
  });

  it('does not take a short page for the last', async () => {
    const { load } = await paged([records(1, 2), records(3), records(4, 5), []], byPage);

    expect(keysOf(await load())).toEqual(['1', '2', '3', '4', '5']);
  });

  it('advances an offset by the records received, not by the size asked for', async () => {
    const remote = await startApi('offset');
    servers.push(remote);
    for (const id of 'abcd') remote.put(id, 'Text');
    await collect((await connect(rest, remote.config)).load());

    expect(remote.requests.map(({ query }) => `${query.offset}/${query.size}`)).toEqual([
      '0/50',
      '3/50',
      '4/50',
    ]);
  });

  it('fails on a next URL that repeats for ever, and keeps its token out of the error', async () => {
    const pagination = { type: 'nextUrl', path: 'next' };
    const remote = await api(() => ({ json: { data: records(1), next: '?t=hush' } }), {
      pagination,
    });

    await expectRefusal(remote, 'remote', /^[^?]*same next-page token or link again[^?]*$/);
  });

  it('fails when the server ignores the page parameter, already in the test', async () => {
    const remote = await api(() => ({ json: records(1, 2) }), byPage);

    await expectRefusal(remote, 'remote', /ignore the paging parameter/);
    expect(await failure(remote.connection.test())).toMatchObject({ code: 'remote' });
  });

  it('takes a refused page for the end only after a page that said it was the last', async () => {
    const honest = await paged([{ results: records(1), next: null }], byPage);
    const broken = await paged([{ results: records(1), next: '?page=2' }], byPage);

    expect(keysOf(await honest.load())).toEqual(['1']);
    await expectRefusal(broken, 'not_found', /404/);
    await expectRefusal(await paged([records(1)], byPage), 'not_found', /404/);
  });

  it.each([
    ['pagination is not set', [{ data: records(1), next: '/2' }], {}],
    [
      'the API stops short of its total',
      [
        { data: records(1), total: 9 },
        { data: [], total: 9 },
      ],
      byPage,
    ],
  ])('keeps what it read and prunes nothing when %s', async (_name, bodies, config) => {
    const { load, connection } = await paged(bodies, config);
    const listing = await load();

    expect(keysOf(listing)).toEqual(['1']);
    expect(listing.incomplete).toEqual([expect.stringMatching(/says that there are more records/)]);
    await expect(snapshotKeys(connection)).rejects.toThrow(/more records/);
    await expect(connection.test()).rejects.toThrow(/more records/);
  });

  it('goes on past an empty numbered page that says there are more', async () => {
    const bodies = [
      { data: [], has_more: true },
      { data: records(1), has_more: false },
    ];

    expect(keysOf(await (await paged(bodies, byPage)).load())).toEqual(['1']);
  });

  it('fails at maxPages with that reason, after handing over what it read', async () => {
    const endless = ({ query }) => ({ json: records(query.page) });
    const remote = await api(endless, { ...byPage, maxPages: 3 });
    const read = [];
    const reading = async () => {
      for await (const page of remote.connection.load()) read.push(...keysOf(page));
    };

    expect((await failure(reading())).message).toMatch(/limit of 3 pages .* \(maxPages\)/);
    expect(read).toEqual(['1', '2', '3']);
    await expectRefusal(remote, 'config', /maxPages/);
    expect(rest.config.parse({ url: remote.url }).maxPages).toBe(1000);
  });

  it('asks the engine to confirm each absence, since pages shift', async () => {
    expect((await paged([], { pagination: { type: 'offset' } })).connection.shifting).toBe(true);
  });

  it('stores no next URL, and sends no credentials after one to another origin', async () => {
    const other = await api(() => ({ json: { data: records(2), next: null } }));
    const { load } = await api(
      () => ({ json: { data: records(1), next: `${other.url}/?t=hush` } }),
      {
        method: 'POST',
        body: { secret: 'in-body' },
        headers: { 'x-api-key': 'in-header' },
        auth: { type: 'bearer', token: 'in-auth' },
        pagination: { type: 'nextUrl', path: 'next' },
      },
    );
    const listing = await load();

    expect(keysOf(listing)).toEqual(['1', '2']);
    expect(JSON.stringify(listing.pages)).not.toContain('hush');
    expect(JSON.stringify(other.requests)).not.toMatch(/in-(body|header|auth)/);
  });

  it('starts again when the API has forgotten the cursor of a checkpoint', async () => {
    const { connection, load } = await paged(
      [{ data: records(1), after: 1 }, { data: [] }],
      byCursor,
    );
    const { checkpoint } = (await load()).pages[0];
    const resuming = collect(connection.load({ ...checkpoint, position: 'gone' }));

    expect(await failure(resuming)).toMatchObject({ code: 'cursor_expired' });
  });

  it.each([429, 403, 400])('waits out a rate limit that comes as %i', async (status) => {
    const replies = [{ status, headers: { 'retry-after': '1' } }, { json: records(1) }];

    expect(keysOf(await (await api(() => replies.shift())).load())).toEqual(['1']);
  });

  it('puts a parameter into a POST body that has a field for it', async () => {
    const { load, requests } = await api(
      ({ json }) => ({
        json: {
          data: { nodes: records(json.variables.after ?? 'a') },
          end: json.variables.after ? null : 'b',
        },
      }),
      {
        method: 'POST',
        body: '{ "query": "…", "variables": { "after": null } }',
        query: { lang: 'en' },
        pagination: { type: 'cursor', param: 'variables.after', path: 'end' },
      },
    );

    expect(keysOf(await load())).toEqual(['a', 'b']);
    expect(requests.map(({ query, headers }) => [query, headers['content-type']])).toEqual([
      [{ lang: 'en' }, 'application/json'],
      [{ lang: 'en' }, 'application/json'],
    ]);
  });
});

describe('bad input', () => {
  const list = { json: { data: records(1, 2), has_more: true } };

  it.each([
    ['a login page', { body: '<html><form>Sign in' }, {}, 'remote', /HTML page instead of JSON/],
    ['cut-off JSON', { body: '[{"id":1},' }, {}, 'remote', /valid JSON/],
    [
      'an error under 200',
      { json: { data: [], errors: [{ message: 'Down' }] } },
      {},
      'remote',
      /error: Down/,
    ],
    ['an empty object', { json: {} }, {}, 'config', /no list of records/],
    ['a null list', { json: { data: null } }, { itemsPath: 'data' }, 'config', /matches no list/],
    ['two lists', { json: { a: records(1), b: records(2) } }, {}, 'config', /lists at: a, b/],
    ['a wrong itemsPath', list, { itemsPath: 'items' }, 'config', /"items".*lists at: data/],
    ['a wrong idField', list, { idField: 'uid' }, 'config', /"uid" in idField.*id, body/],
    ['wrong contentFields', list, { contentFields: ['txt'] }, 'config', /"txt" in contentFields/],
    [
      'a wrong cursor path',
      list,
      { pagination: { type: 'cursor', path: 'nxt' } },
      'config',
      /"nxt".*has_more/,
    ],
    [
      'a wrong hasMorePath',
      list,
      { pagination: { type: 'page', hasMorePath: 'x' } },
      'config',
      /"x"/,
    ],
  ])(
    '%s fails the test, the load and the snapshot',
    async (_name, reply, config, code, message) => {
      const remote = await api(() => reply, config);

      await expectRefusal(remote, code, message);
      expect((await failure(remote.connection.test())).message).toMatch(message);
    },
  );

  it('a list that vanishes from a later page is not the end', async () => {
    const remote = await paged([{ data: records(1) }, { notice: 'Busy' }], {
      pagination: { type: 'page' },
    });

    await expectRefusal(remote, 'config', /matches no list/);
  });

  it.each([
    [{ titleField: 'titel' }, /"titel" in titleField/],
    [{ contentTemplate: '{{ body }} {{ autor }}' }, /"autor" in contentTemplate/],
    [{ idField: 'day' }, /share one value/],
    [{ updatedAtField: 'day' }, /holds "01\/02\/2024"/],
  ])('the test names the fault in %j', async (config, message) => {
    const json = records(1, 2).map((record) => ({ ...record, day: '01/02/2024' }));
    const { connection } = await api(() => ({ json }), config);

    expect((await failure(connection.test())).message).toMatch(message);
  });

  it('one malformed record fails alone, and stays in the snapshot', async () => {
    const deep = `{"id":"deep","a":${'['.repeat(3000)}${']'.repeat(3000)}}`;
    const body = `[{"id":1},null,{"name":"No id"},${deep},{"id":2}]`;
    const { load, connection } = await api(() => ({ body }));
    const listing = await load();

    expect(keysOf(listing)).toEqual(['1', '2']);
    expect(listing.failed.map(({ code }) => code)).toEqual(['corrupt', 'corrupt', 'corrupt']);
    expect(await snapshotKeys(connection)).toContain('deep');
  });
});

describe('polling', () => {
  async function loaded(type = 'page', changes = {}) {
    const remote = await startApi(type);
    servers.push(remote);
    for (const id of 'abcdefg') remote.put(id, 'Text');
    const connection = await connect(rest, { ...remote.config, ...changes });
    let { cursor } = await collect(connection.load());
    async function poll() {
      remote.requests.length = 0;
      const listing = await collect(connection.poll(cursor));
      cursor = listing.cursor;
      return listing;
    }
    return { ...remote, poll };
  }

  it.each(Object.keys(PAGINATIONS))('an idle poll by %s is one request', async (type) => {
    const { poll, requests } = await loaded(type);
    await poll();

    expect(requests.map(({ query }) => query.since)).toEqual(['2024-01-01T06:55:00Z']);
  });

  it('overlaps, so that a write that lands behind the cursor still arrives', async () => {
    const { poll, put } = await loaded();
    for (const id of 'wxyz') put(id, 'Late', '2024-01-01T06:58:00Z');

    expect(keysOf(await poll())).toEqual(['g', 'w', 'x', 'y', 'z']);
  });

  it('is not carried past the remote’s clock by a record dated in the future', async () => {
    const { poll, put } = await loaded();
    put('scheduled', 'Text', '2999-01-01T00:00:00Z');
    await poll();
    put('fresh', 'Text', new Date().toISOString());

    expect(keysOf(await poll())).toContain('fresh');
  });

  it('asks for a snapshot after a change when records have no id', async () => {
    const { poll, put } = await loaded('page', { idField: undefined });
    expect((await poll()).snapshotDue).toBe(false);
    put('a', 'Edited');
    expect((await poll()).snapshotDue).toBe(true);
  });

  it.each([
    [1700000000, '1699999700'],
    [1700000000000, '1699999700000'],
    ['2023-11-14', '2023-11-13'],
  ])('writes the time in the way of the field %j', async (at, since) => {
    const replies = [{ json: { data: [{ id: 1, at }] } }, { json: {} }];
    const remote = await api(() => replies.shift(), { updatedAtField: 'at', sinceParam: 'since' });
    await collect(remote.connection.poll((await remote.load()).cursor));

    expect(remote.requests[1].query).toEqual({ since });
  });
});

describe('mapping', () => {
  const record = {
    id: 7,
    title: { rendered: 'Tips &#038; <b>tricks</b>' },
    link: 'https://wiki.test/a/7',
    updated_at: '2024-05-01 10:00:00',
    body: '<p>See <a href="8">this</a>.</p>',
    author: { displayName: 'Editor', email: null },
    tags: [{ label: 'how-to', uses: 2 }, { label: 'faq' }],
  };

  it.each([
    [records(1)],
    [{ response: { docs: records(1) }, errors: [] }],
    [{ included: records(2), authors: records(3), data: records(1) }],
    [{ 'a.b': records(1), tags: ['x'], none: [] }],
  ])('finds the records in %j', async (json) => {
    expect(keysOf(await (await api(() => ({ json }))).load())).toEqual(['1']);
  });

  it('reads records out of groups, even when there are none', async () => {
    const groups = [[{ rows: records(1) }, { rows: records(2) }], []].map((list) => ({ list }));
    const config = { itemsPath: 'list[*].rows', pagination: { type: 'page' } };

    expect(keysOf(await (await paged(groups, config)).load())).toEqual(['1', '2']);
  });

  it('keeps ids beyond 2^53 exact', async () => {
    const body = '[{"id":9007199254740993},{"id":9007199254740992}]';

    expect(keysOf(await (await api(() => ({ body }))).load())).toEqual([
      '9007199254740993',
      '9007199254740992',
    ]);
  });

  it('writes a record as readable Markdown by default', () => {
    expect(mapRecord(record, { idField: 'id' })).toMatchObject({
      key: '7',
      title: 'Tips & tricks',
      url: 'https://wiki.test/a/7',
      updatedAt: '2024-05-01T10:00:00.000Z',
      text: [
        '# Tips & tricks\n',
        'See [this](https://wiki.test/a/8).\n',
        '- Author:\n  - Display name: Editor',
        '- Tags:\n  - Label: how-to\n    - Uses: 2\n  - Label: faq',
      ].join('\n'),
    });
  });

  it('renders a template once, and keeps the chosen metadata', () => {
    const mapping = {
      contentTemplate: '{{ tags[*].label }} by {author.displayName}: {{note}}{{absent}} { "a": 1 }',
      metadataFields: ['tags[*].label', 'absent'],
    };
    const item = mapRecord({ ...record, note: '{{id}} $&' }, mapping);

    expect(item.text).toBe('how-to, faq by Editor: {{id}} $& { "a": 1 }');
    expect(item.metadata).toEqual({ 'tags[*].label': ['how-to', 'faq'] });
  });

  it('leaves Markdown and plain text as they are', () => {
    for (const body of ['- Use `<br>`\n- or <b>not</b>', 'if a < b && b > c\nList<String>']) {
      expect(mapRecord({ body }, {}).text).toBe(body);
    }
  });

  it('keeps the fingerprint when only a date or an unused field changes', () => {
    const fingerprint = (change) =>
      mapRecord({ ...record, ...change }, { idField: 'id', contentFields: ['body'] }).fingerprint;

    expect(fingerprint({ views: 9, updated_at: '2025-01-01' })).toBe(fingerprint({}));
    expect(fingerprint({ body: 'Other' })).not.toBe(fingerprint({}));
  });

  it('keys a record without idField by a hash that ignores the order of fields', () => {
    const [one, same, other] = [{ a: 1, b: 2 }, { b: 2, a: 1 }, { a: 2 }].map(
      (r) => mapRecord(r, {}).key,
    );

    expect([same === one, other === one]).toEqual([true, false]);
  });

  it('takes no link that is unsafe to show, and no field that the record only inherits', () => {
    expect(mapRecord({ url: 'javascript:alert(1)' }, {}).url).toBeUndefined();
    expect(valueAt({}, 'constructor.name')).toBeUndefined();
    expect(valueAt({ '@odata.nextLink': 'next' }, '@odata.nextLink')).toBe('next');
  });

  it.each([
    ['2024-05-01T12:00:00+02', '2024-05-01T10:00:00.000Z'],
    ['2024-05-01T12:00:00.123456+0200', '2024-05-01T10:00:00.123Z'],
    ['Wed, 1 May 2024 12:00:00 CEST', '2024-05-01T10:00:00.000Z'],
    ['Wed, 01 May 24 06:00 EDT', '2024-05-01T10:00:00.000Z'],
    ['May 1, 2024', '2024-05-01T00:00:00.000Z'],
    ['1714557600.5', '2024-05-01T10:00:00.500Z'],
    ['01/05/2024', undefined],
    ['Version 2', undefined],
  ])('reads the time %s', (written, iso) => expect(isoTimeOf(written)).toBe(iso));

  it('maps any JSON, and infers a schema that it fits', () => {
    const ajv = new Ajv({ strict: false, validateFormats: false });
    const property = fc.property(
      fc.array(fc.jsonValue({ maxDepth: 3 }), { maxLength: 4 }),
      (values) => {
        const fits = ajv.compile(inferSchema(values));
        expect(values.filter((value) => !fits(value))).toEqual([]);
        expect(values.filter((value) => 'code' in mapRecord(value, {}))).toEqual(
          values.filter((v) => v === null),
        );
      },
    );
    fc.assert(property, { seed: 3, numRuns: 60 });
  });
});

describe('secrets and the trace', () => {
  it('treats credentials pasted into headers or the query as secrets', () => {
    const headers = { Authorization: 'a', 'X-API-Key': 'b', Accept: 'c' };
    const query = { api_key: 'd', author: 'e', keyword: 'f', project_key: 'g' };

    expect(
      rest.secretPaths(rest.config.parse({ url: 'https://api.test', headers, query })),
    ).toEqual([
      ['headers', 'Authorization'],
      ['headers', 'X-API-Key'],
      ['query', 'api_key'],
    ]);
  });

  it('shows a bounded read with its records and their schema', async () => {
    const endless = ({ query }) => ({
      json: { data: [{ id: Number(query.page), at: '2024-01-01T00:05:00Z' }] },
    });
    const config = { pagination: { type: 'page' }, updatedAtField: 'at', sinceParam: 'since' };
    const { connection, url } = await api(endless, config);
    const trace = await connection.trace();

    expect(trace.exchanges).toHaveLength(3);
    expect(trace.exchanges[1]).toMatchObject({
      request: { method: 'GET', url: `${url}/list?page=2`, body: null },
      response: { status: 200, body: expect.stringContaining('"id":2') },
    });
    expect(trace.records.map(({ id }) => id)).toEqual([1, 2, 3]);
    expect(trace.state).toEqual({ itemsPath: 'data', since: '2024-01-01T00:00:00Z' });
    expect(trace.schema.properties).toEqual({
      id: { type: 'integer' },
      at: { type: 'string', format: 'date-time' },
    });
    expect(trace.error).toBeUndefined();
  });

  it('hides every secret, even from an API that echoes them, and reports a fault', async () => {
    const provider = await api(() => ({ json: { access_token: 'hush-1', id_token: 'hush-2' } }));
    const auth = {
      type: 'oauth2',
      clientId: 'id',
      clientSecret: 'hush 3/+',
      tokenUrl: provider.url,
    };
    const echo = ({ headers, url, query }) => ({
      status: query.page === '1' ? 200 : 500,
      headers: { 'set-cookie': 'sid=hush-4' },
      json: [{ id: 1, headers, url }],
    });
    const config = { auth, query: { api_key: 'hush 5' }, pagination: { type: 'page' } };
    const trace = await (await api(echo, config)).connection.trace();

    expect(trace.exchanges.map(({ response }) => response.status)).toEqual([200, 200, 500]);
    expect(trace.error.code).toBe('remote');
    expect(JSON.stringify(trace)).not.toContain('hush');
  });
});

describe('what people paste or publish', () => {
  it('takes a credential at any depth of the body for a secret', () => {
    const body = { q: 'notes', login: { password: 'p' }, params: [{ api_key: 'k' }] };
    const config = rest.config.parse({ url: 'https://example.com', method: 'POST', body });

    expect(rest.secretPaths(config)).toEqual([
      ['body', 'login', 'password'],
      ['body', 'params', '0', 'api_key'],
    ]);
  });

  it('fails a record with endlessly nested HTML alone, as too large', async () => {
    const json = [{ id: 1, body: `${'<div>'.repeat(6000)}</div>` }, ...records(2)];

    expect(await (await api(() => ({ json }))).load()).toMatchObject({
      items: [{ key: '2' }],
      failed: [{ key: '1', code: 'too_large' }],
    });
  });
});

describe('accessFields', () => {
  const json = [
    { id: 1, body: 'A', open: 'false', readers: [{ email: 'Ann@example.com' }], team: 7 },
    { id: 2, body: 'B', open: true },
  ];

  it('give each record its list, in which a missing field grants nothing', async () => {
    const accessFields = { public: 'open', users: 'readers[*].email', groups: 'team' };
    const { items } = await (await api(() => ({ json }), { accessFields })).load();

    expect(items.map(({ access }) => access)).toEqual([
      { public: false, users: ['ann@example.com'], groups: ['7'], domains: [] },
      { public: true, users: [], groups: [], domains: [] },
    ]);
  });

  it('fail the test where a path matches nothing', async () => {
    const { connection } = await api(() => ({ json }), { accessFields: { users: 'raeders' } });

    await expect(connection.test()).rejects.toThrow('"raeders" in accessFields');
  });
});
