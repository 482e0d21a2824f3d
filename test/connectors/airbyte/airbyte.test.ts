import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { airbyte } from '../../../src/connectors/airbyte/index.js';
import { manifestConnectors } from '../../../src/connectors/airbyte/manifest-connectors.js';
import { conformance } from '../../../src/testing/suite.js';
import { collect, connect, textOf } from '../../support/connection.js';
import { api, byDay, data, inTurn, paginator, stream } from './harness.js';

const sections = (await readFile('docs/manifests.md', 'utf8')).split(/^## /m);
const yamlIn = (heading: string) => {
  const section = sections.find((text) => text.startsWith(heading));
  return [...section.matchAll(/```yaml\n([^]*?)```/g)].map(([, yaml]) => yaml);
};
const tutorial = yamlIn('Write a manifest').join('');

/** The help desk that the tutorial describes, with pages of at most three. */
async function helpDesk() {
  const desk = {
    articles: new Map(),
    comments: [],
    isBroken: false,
    clock: Date.parse('2024-06-01'),
  };
  const server = await api(({ path, query, headers }) => {
    if (headers.authorization !== 'Bearer right-token') return { status: 401 };
    if (path !== '/articles')
      return {
        json: {
          comments: desk.comments.filter(({ article }) => path === `/articles/${article}/comments`),
        },
      };
    if (desk.isBroken && query.cursor) return { status: 500 };
    const changed = [...desk.articles.values()].filter(
      ({ updated_at }) => updated_at >= query.updated_since,
    );
    const end = Number(query.cursor ?? 0) + 3;
    return {
      json: {
        articles: changed.slice(end - 3, end),
        next_cursor: end < changed.length ? end : null,
      },
    };
  });
  const ids = new Map();
  return {
    desk,
    server,
    config: { manifest: tutorial, config: { base_url: server.url, api_token: 'right-token' } },
    wrongCredential: {
      manifest: tutorial,
      config: { base_url: server.url, api_token: 'wrong-token' },
    },
    put(title: string, body: string) {
      const id = ids.get(title) ?? ids.set(title, ids.size + 1).get(title);
      desk.articles.set(title, {
        id,
        title,
        body,
        updated_at: new Date((desk.clock += 60_000)).toISOString().replace('.000', ''),
      });
    },
    remove: (title: string) => desk.articles.delete(title),
    breakListing: () => (desk.isBroken = true),
  };
}

conformance(airbyte, helpDesk, { idleRequests: 8, pollSeesDeletions: false, unused: ['access'] });

async function open(streams, handler, more = {}, context = {}) {
  const server = await api(handler);
  const manifest = Array.isArray(streams) ? { streams } : streams;
  return {
    server,
    connection: await connect(airbyte, { manifest, config: { url: server.url }, ...more }, context),
  };
}
const load = async (...given: Parameters<typeof open>) =>
  collect((await open(...given)).connection.load());

describe('the tutorial', () => {
  it('syncs articles with their comments, then only the articles that changed', async () => {
    const remote = await helpDesk();
    for (const title of ['One', 'Two', 'Three', 'Four'])
      remote.put(title, `<p>About <b>${title}</b></p>`);
    remote.desk.comments.push({ id: 9, article: 2, body: 'Thanks' });
    const { items, cursor } = await collect((await connect(airbyte, remote.config)).load());

    expect(items.map(({ key }) => key).sort()).toEqual([
      'articles/1',
      'articles/2',
      'articles/3',
      'articles/4',
      'comments/9',
    ]);
    expect(items.find(({ key }) => key === 'articles/2')).toMatchObject({
      title: 'Two',
      text: expect.stringContaining('About **Two**'),
    });
    expect(items.find(({ key }) => key === 'comments/9').text).toContain('Article id: 2');
    expect(remote.server.requests.filter(({ path }) => path === '/articles')).toHaveLength(2);

    const polled = await collect(
      (await connect(airbyte, { ...remote.config, streams: ['articles'] })).poll(cursor),
    );
    expect(polled.items.map(({ key }) => key)).toEqual(['articles/4']);
  });
});

describe('the airbyte connector', () => {
  it('makes keys of composite, long and missing primary keys', async () => {
    const body =
      '{"data": [{"a": "x/y", "b": {"c": 9007199254740993}}, {"a": "x", "b": {"c": "y/1"}}, {"note": 1}]}';
    const { items } = await load([stream('s', { primary_key: [['a'], ['b', 'c']] })], () => ({
      body,
    }));
    expect(items.map(({ key }) => key)).toEqual([
      's/x%2Fy/9007199254740993',
      's/x/y%2F1',
      expect.stringMatching(/^s\/[\w-]{22}$/),
    ]);
  });

  it('maps the chosen streams as `documents` says', async () => {
    const documents = {
      '*': {
        idField: 'slug',
        titleField: 'label.en',
        contentFields: ['text'],
        metadataFields: ['id'],
      },
    };
    const { items } = await load(
      [stream('a'), stream('b')],
      () => data({ id: 1, slug: 's', label: { en: 'Hi' }, text: 'There' }),
      { streams: ['b'], documents },
    );
    expect(items).toEqual([
      expect.objectContaining({ key: 'b/s', text: '# Hi\n\nThere', metadata: { id: 1 } }),
    ]);
  });

  it('names the streams that exist when one is misspelt', async () => {
    const { connection } = await open([stream('a')], () => data(), { streams: ['b'] });
    await expect(connection.test()).rejects.toThrow('no stream named "b". It has: a.');
    expect(await connection.discover()).toEqual([
      expect.objectContaining({ field: 'streams', value: 'a' }),
    ]);
  });

  it('refuses a manifest that needs Python when the config is parsed', () => {
    const { error } = airbyte.config.safeParse({
      manifest: 'streams:\n  - retriever:\n      class_name: a.B',
    });
    expect(error.issues).toEqual([
      expect.objectContaining({ path: ['manifest'], message: expect.stringContaining('line 3') }),
    ]);
  });

  it('knows the secrets of the spec, of token rotation and of fields that no spec describes', () => {
    const secret = { airbyte_secret: true };
    const properties = {
      credentials: { oneOf: [{ properties: { pin: secret } }] },
      accounts: { items: { properties: { code: secret } } },
      token_name: {},
    };
    const manifest = {
      spec: { connection_specification: { properties } },
      streams: [
        stream('a', {
          requester: {
            authenticator: { refresh_token_updater: { access_token_config_path: ['at'] } },
          },
        }),
      ],
    };
    const config = {
      credentials: { pin: 1 },
      accounts: [{ code: 'c', name: 'n' }],
      token_name: 'plain',
      password: 'p',
    };
    expect(
      airbyte.secretPaths({ manifest, config }).map((path) => path.slice(1).join('.')),
    ).toEqual([
      ...['credentials.pin', 'accounts.0.code', 'password'],
      ...['at', 'credentials.refresh_token', 'credentials.token_expiry_date'],
    ]);
  });

  it('uses the token that another worker has stored meanwhile', async () => {
    const authenticator = {
      type: 'OAuthAuthenticator',
      token_refresh_endpoint: '{{ config.url }}/token',
      refresh_token_updater: {},
    };
    const stored = {
      config: {
        credentials: { access_token: 'theirs', token_expiry_date: '2999-01-01T00:00:00Z' },
      },
    };
    const { connection, server } = await open(
      [stream('a', { requester: { authenticator } })],
      () => data(),
      {},
      { updateConfig: (change) => change(stored) },
    );
    await connection.test();
    expect(server.requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer theirs']);
  });

  it('traces a read with its secrets hidden', async () => {
    const remote = await helpDesk();
    remote.put('One', 'It holds right-token');
    const trace = await (await connect(airbyte, remote.config)).trace();
    expect(trace).toMatchObject({
      records: [{ title: 'One' }],
      state: { updated_at: '2024-06-01T00:01:00Z' },
      exchanges: [{ response: { status: 200 } }],
    });
    expect(JSON.stringify(trace)).not.toContain('right-token');
  });
});

describe('pruning', () => {
  it('calls a read incomplete after an error that the manifest ignores', async () => {
    const requester = {
      error_handler: { response_filters: [{ action: 'IGNORE', http_codes: [404] }] },
    };
    expect((await load([stream('a', { requester })], () => ({ status: 404 }))).incomplete).toEqual([
      expect.stringContaining('404'),
    ]);
  });

  it('calls a read incomplete, and holds the cursor, after a body that does not decode', async () => {
    const cursor = { states: { a: { day: '2024-01-02' } } };
    const retriever = { paginator: paginator({ type: 'PageIncrement' }) };
    const { connection } = await open(
      [stream('a', { retriever, incremental_sync: byDay() })],
      inTurn(data({ id: 1, day: '2024-01-20' }), { body: '<html>' }),
    );
    expect(await collect(connection.poll(cursor))).toMatchObject({
      cursor,
      incomplete: [expect.stringContaining('not JSON')],
    });
  });

  it.each([403, 410, 500])('goes on without a stream that answers %i', async (status) => {
    const { items, gaps } = await load([stream('a'), stream('b')], ({ path }) =>
      path === '/a' ? { status } : data({ id: 1 }),
    );
    const message = expect.stringContaining(String(status));
    expect([items.length, gaps]).toMatchObject([1, [{ partId: 'a', keyPrefix: 'a/', message }]]);
  });

  const offsets = [
    stream('a', {
      retriever: { paginator: paginator({ type: 'OffsetIncrement', page_size: 100 }) },
    }),
  ];

  it('reads on when the server caps its pages below the size asked for', async () => {
    const records = [1, 2, 3, 4, 5].map((id) => ({ id }));
    const { connection, server } = await open(offsets, ({ query }) =>
      data(...records.slice(Number(query.page ?? 0)).slice(0, 2)),
    );
    expect((await collect(connection.load())).items).toHaveLength(5);
    expect(server.requests).toHaveLength(3);
  });

  it.each([
    [{ status: 409 }, 0],
    [{ body: '' }, 0],
    [data({ id: 1 }), 0],
    [{ status: 500 }, 1],
  ])('takes %j after a short page for %i gaps', async (beyond, gaps) => {
    const { items, incomplete } = await load(offsets, inTurn(data({ id: 1 }), beyond));
    expect([items.length, incomplete.length]).toEqual([1, gaps]);
  });

  it.each([
    ["{{ day_delta(-30, '%Y-%m-%d') }}", true],
    ["{{ config.get('url') and '2024-01-01' or day_delta(-30, '%Y-%m-%d') }}", false],
  ])('knows whether the start %s moves with the clock', async (start, isWindowed) => {
    const { connection } = await open(
      [stream('a', { incremental_sync: byDay({ start_datetime: start, end_datetime: '' }) })],
      () => data(),
    );
    await collect(connection.load());
    expect(connection.windowed === true).toBe(isWindowed);
  });
});

describe('file sources', () => {
  async function files(
    permissions = { json: { grants: [{ email: 'Reader@example.com' }, { team: 'drive:7' }] } },
  ) {
    const manifest = yamlIn('What Headwater adds').find((yaml) => yaml.includes('file_uploader'));
    const server = await api(({ path }) => {
      const file = {
        id: 'f1',
        name: 'Plan.txt',
        etag: 'v1',
        bytes: 5,
        shared: null,
        download_url: `${server.url}/blob?signature=${server.requests.length}`,
      };
      if (path === '/files') return { json: { files: [file] } };
      return path === '/blob' ? { body: 'hello' } : permissions;
    });
    return {
      server,
      open: () =>
        connect(airbyte, { manifest, config: { base_url: server.url, api_token: 'token' } }),
    };
  }

  it('lists files with fingerprint and access, and downloads only on demand', async () => {
    const { server, open } = await files();
    const [[item], [again]] = [
      (await collect((await open()).load())).items,
      (await collect((await open()).load())).items,
    ];

    expect(item).toMatchObject({
      key: 'files/f1',
      path: 'files/Plan.txt',
      size: 5,
      fingerprint: again.fingerprint,
    });
    expect(item.access).toEqual({
      public: false,
      users: ['reader@example.com'],
      groups: ['drive:7'],
      domains: [],
    });
    expect(server.requests.map(({ path }) => path)).not.toContain('/blob');
    expect(await textOf(await open(), item)).toBe('hello');
    expect(server.requests.at(-1).headers.authorization).toBe('Bearer token');
  });

  it('fails only the file whose permissions cannot be read', async () => {
    const { items, failed } = await collect((await (await files({ status: 403 })).open()).load());
    expect([items, failed]).toEqual([
      [],
      [expect.objectContaining({ key: 'files/f1', code: 'permission' })],
    ]);
  });
});

describe('a folder of manifests', () => {
  it('offers each good manifest as a connector with its own form, and reports the others', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'headwater-manifests-'));
    await Promise.all(['source-desk', 'in-python'].map((name) => mkdir(join(folder, name))));
    await writeFile(join(folder, 'source-desk', 'manifest.yaml'), tutorial);
    await writeFile(join(folder, 'Broken.yaml'), 'streams:\n  - name: a');
    await writeFile(join(folder, 'plain.yml'), JSON.stringify({ streams: [stream('a')] }));
    const refused = [];
    const [plain, desk] = await manifestConnectors(folder, (...refusal) => refused.push(refusal));
    await rm(folder, { recursive: true });

    expect([plain.type, desk.type]).toEqual(['airbyte-plain', 'airbyte-source-desk']);
    expect(refused).toEqual([['broken', expect.stringContaining('streams[0].retriever, line 2')]]);
    expect(z.toJSONSchema(desk.config, { io: 'input' }).properties.config).toMatchObject({
      destination: true,
      properties: { api_token: { writeOnly: true } },
    });
    expect(desk.config.safeParse({ config: { base_url: 'x' } }).error.issues).toEqual([
      expect.objectContaining({ path: ['config', 'api_token'] }),
    ]);

    const remote = await helpDesk();
    remote.put('One', 'Text');
    expect(
      (await collect((await connect(desk, { config: remote.config.config })).load())).items,
    ).toHaveLength(1);
  });
});
