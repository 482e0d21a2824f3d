import { randomUUID } from 'node:crypto';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { accessOf } from '../../../src/sdk/records/access.js';
import { startHeadwater } from '../../support/headwater.js';
import { serve } from '../../support/http-server.js';
import { atEnd } from '../../support/scratch.js';
import { until } from '../../support/until.js';
import {
  bodyFor,
  destinationAt,
  FOR_LIMITED_ADMINS,
  FOR_OPERATOR,
  FOR_PEOPLE,
  FOR_READERS,
  PUBLIC,
} from './routes.js';

const OPERATOR_KEY = 'an operator key that only tests use';
const ANN = 'ann@example.com';

/** `hidden` has, for each collection, the id of something in the knowledge base `default`. */
let headwater, api, routes, hidden, mine, forBob;

const keyFor = async (fields) => api.as((await api.post('/v1/keys', fields)).key);
const statusOf = async (client, ...request) => (await client.request(...request)).status;

async function addHidden() {
  const fields = {
    knowledgeBase: 'default',
    name: 'Classified',
    access: { users: ['bob@b.example'] },
  };
  const { source } = await headwater.addSyncedSource({ 'a.md': 'Classified zeppelin' }, fields);
  const receiver = await serve(() => ({ status: 204 }));
  atEnd(() => receiver.close());
  const auth = {
    type: 'oauth2',
    clientId: 'id',
    tokenUrl: receiver.url,
    authorizationUrl: receiver.url,
  };
  const config = { url: receiver.url, auth };
  const consenting = await api.post('/v1/sources', { type: 'rest', config, schedule: null });
  const created = async (path, body?) => (await api.post(path, body)).id;
  await api.post(`/v1/sources/${source.id}/push-url`);
  return {
    receiverUrl: receiver.url,
    sources: source.id,
    runs: (await api.get(`/v1/sources/${source.id}`)).lastRun.id,
    documents: (await api.documents(source))[0].id,
    consents: await created(`/v1/sources/${consenting.id}/consent`),
    destinations: await created('/v1/destinations', destinationAt(receiver.url)),
    keys: await created('/v1/keys', { name: 'Classified', knowledgeBases: ['default', 'mine'] }),
    webhooks: await created('/v1/webhooks', { url: receiver.url, knowledgeBase: 'default' }),
  };
}

beforeAll(async () => {
  headwater = await startHeadwater({
    HEADWATER_OPERATOR_KEY: OPERATOR_KEY,
    HEADWATER_ALLOWED_HOSTS: '127.0.0.1',
  });
  api = headwater.api;
  hidden = await addHidden();
  mine = await headwater.addSource({}, { knowledgeBase: 'mine' });
  mine.remote.put('ann.md', 'An open zeppelin', { access: accessOf({ users: [ANN] }) });
  mine.remote.put('bob.md', 'A private zeppelin', { access: accessOf({ groups: ['board'] }) });
  await api.sync(mine.source);
  [forBob] = await api.documents(mine.source, { key: 'bob.md' });
  for (const name of ['default', 'mine']) {
    await api.patch(`/v1/knowledge-bases/${name}`, { search: true });
    await until(async () => (await api.get(`/v1/knowledge-bases/${name}`)).search.pending === 0);
  }
  const { paths } = await api.get('/openapi.json');
  routes = Object.entries(paths)
    .flatMap(([path, methods]) => Object.keys(methods).map((it) => `${it.toUpperCase()} ${path}`))
    .filter((route) => !PUBLIC.includes(route));
});

function call(client, route, ids = hidden) {
  const [method, template] = route.split(' ');
  const values = {
    id: ids[template.split('/')[2]] ?? randomUUID(),
    name: 'default',
    type: 'memory',
  };
  const path = template.replace(/\{(\w+)\}/g, (_, name) => values[name] ?? 'a.md');
  return client.request(method, path, bodyFor(route, hidden));
}

/** The routes that give another status than these. No answer may tell of what is hidden. */
async function walk(client, refusals) {
  const { receiverUrl: _url, ...ids } = hidden;
  const secrets = new RegExp(['Classified', ...Object.values(ids)].join('|'));
  const answered = [];
  for (const route of routes) {
    const { status, body } = await call(client, route);
    const told = JSON.stringify(status < 400 ? body : body.detail);
    expect(`${route}: ${told}`).not.toMatch(secrets);
    if (!refusals.includes(status)) answered.push(route);
  }
  return answered.sort();
}

describe('every route of the OpenAPI document', () => {
  it('shows a full admin what the other keys are tried on', async () => {
    const reads = routes.filter((route) => /^GET .*\{/.test(route));
    for (const route of reads.filter((it) => !FOR_OPERATOR.some((open) => open.test(it)))) {
      expect([route, (await call(api, route)).status]).toEqual([route, 200]);
    }
  });

  it('is closed to a key for a person, but for those that read documents', async () => {
    const ann = await keyFor({ user: ANN });

    expect(await walk(ann, [403])).toEqual(FOR_PEOPLE.toSorted());
  });

  it("answers a person about another's document as about none", async () => {
    const ann = await keyFor({ user: ANN });
    for (const route of FOR_PEOPLE.filter((it) => it.includes('{id}'))) {
      const [theirs, none] = [await call(ann, route), await call(ann, route, {})];
      expect([route, theirs.status, theirs.body]).toEqual([route, 404, none.body]);
    }
  });

  it('keeps a limited reader to its knowledge bases', async () => {
    const answered = await walk(await keyFor({ knowledgeBases: ['mine'] }), [403, 404]);

    expect(answered).toEqual(FOR_READERS.filter((it) => FOR_LIMITED_ADMINS.includes(it)).sort());
  });

  it('keeps a limited admin to its knowledge bases', async () => {
    const admin = await keyFor({ role: 'admin', knowledgeBases: ['mine'] });

    expect(await walk(admin, [403, 404])).toEqual(FOR_LIMITED_ADMINS.toSorted());
  });

  it('is closed to the operator, but for tenants, OAuth apps and what they need', async () => {
    const open = routes.filter((route) => FOR_OPERATOR.some((pattern) => pattern.test(route)));

    expect(await walk(api.as(OPERATOR_KEY), [403])).toEqual(open.sort());
  });
});

describe('every MCP tool', () => {
  it.each([
    ['a person', { user: ANN }, /Classified|private/],
    ['a limited key', { role: 'admin', knowledgeBases: ['mine'] }, /Classified/],
  ])('tells %s nothing that it may not read', async (_who, fields, secrets) => {
    const inputs = {
      search: ['default', 'mine'].map((knowledgeBase) => ({ query: 'zeppelin', knowledgeBase })),
      fetch: (await api.list('/v1/documents')).map(({ id }) => ({ id })),
      list_sources: [{}],
    };
    async function callEach({ key }) {
      const client = new Client({ name: 'test', version: '1' });
      const requestInit = { headers: { authorization: `Bearer ${key}` } };
      await client.connect(
        new StreamableHTTPClientTransport(new URL('/mcp', api.url), { requestInit }),
      );
      atEnd(() => client.close());
      const { tools } = await client.listTools();
      expect(tools.map(({ name }) => name).sort()).toEqual(Object.keys(inputs).sort());
      const ask = (name) =>
        inputs[name].map((input) => client.callTool({ name, arguments: input }));
      return Promise.all(
        tools.map(async ({ name }) => JSON.stringify(await Promise.all(ask(name)))),
      );
    }

    for (const told of await callEach(api)) expect(told).toMatch(secrets);
    for (const told of await callEach(await keyFor(fields))) {
      expect(told).not.toMatch(secrets);
      expect(told).toMatch(/open zeppelin|"mine"/);
    }
  });
});

describe('a key for a person', () => {
  it('cannot ask as somebody else', async () => {
    const ann = await keyFor({ user: ANN });
    const search = { query: 'zeppelin', knowledgeBase: 'mine', groups: ['board'] };

    expect(await ann.list('/v1/documents', { groups: 'board' })).toEqual([]);
    expect((await ann.post('/v1/search', search)).data).toEqual([]);
    expect(await statusOf(ann, 'GET', '/v1/readers?groups=board')).toBe(403);
    expect(await (await keyFor({ groups: ['board'] })).list('/v1/documents')).toMatchObject([
      { id: forBob.id },
    ]);
  });

  it.each([
    [{ role: 'admin', user: ANN }, 'role'],
    [{ user: ' ' }, 'user'],
    [{ expiresAt: 'tomorrow' }, 'expiresAt'],
    [{ expiresAt: '2020-01-01T00:00:00Z' }, 'expiresAt'],
  ])('is not made from %j', async (fields, path) => {
    expect((await api.request('POST', '/v1/keys', fields)).body.errors).toMatchObject([{ path }]);
  });
});

describe('an expiring key', () => {
  const expiresAt = '2999-01-01T00:00:00.000Z';

  it('is refused from then on', async () => {
    const { id, key } = await api.post('/v1/keys', { expiresAt });
    expect(await statusOf(api.as(key), 'GET', '/v1/documents')).toBe(200);
    await headwater.database.query('UPDATE api_keys SET expires_at = now() WHERE id = $1', [id]);

    expect(await statusOf(api.as(key), 'GET', '/v1/documents')).toBe(401);
  });

  it('makes no key that outlasts it', async () => {
    const admin = await keyFor({ role: 'admin', expiresAt });

    expect(await admin.post('/v1/keys', {})).toMatchObject({ expiresAt });
    expect(await statusOf(admin, 'POST', '/v1/keys', { expiresAt: '2999-01-01T00:00:01Z' })).toBe(
      403,
    );
  });
});

describe('a limited admin', () => {
  it('manages what is its own, and cannot widen that', async () => {
    const admin = await keyFor({ role: 'admin', knowledgeBases: ['mine'] });
    const path = `/v1/sources/${mine.source.id}`;
    const { id } = await admin.post('/v1/keys', { knowledgeBases: ['mine'], user: ANN });
    await admin.delete(`/v1/keys/${id}`);
    const hook = await admin.post('/v1/webhooks', {
      url: hidden.receiverUrl,
      knowledgeBase: 'mine',
    });
    await admin.delete(`/v1/webhooks/${hook.id}`);

    expect(await admin.sync(mine.source)).toMatchObject({ status: 'succeeded' });
    expect(await admin.list('/v1/sources')).toMatchObject([{ id: mine.source.id }]);
    expect(await admin.list('/v1/knowledge-bases')).toMatchObject([{ name: 'mine' }]);
    expect(await statusOf(admin, 'PATCH', path, { knowledgeBase: ' default ' })).toBe(403);
    expect(await statusOf(admin, 'POST', '/v1/keys', { knowledgeBases: ['mine', 'b'] })).toBe(403);
  });
});
