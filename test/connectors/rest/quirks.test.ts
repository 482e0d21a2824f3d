import { rest } from '../../../src/connectors/rest/index.js';
import { collect, connect, testNetwork } from '../../support/connection.js';
import { serve } from '../../support/http-server.js';

const servers = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

const BY_PAGE = { pagination: { type: 'page' } };
const records = (...ids) => ids.map((id) => ({ id, body: `Text ${id}` }));
const keysOf = ({ items }) => items.map(({ key }) => key);

async function start(handler) {
  const server = await serve(handler);
  servers.push(server);
  return server;
}

async function load(handler, config = {}, context = {}) {
  const { url } = await start(handler);
  const given = typeof config === 'function' ? config(url) : config;
  return collect((await connect(rest, { url, idField: 'id', ...given }, context)).load());
}

describe('a doubtful answer is not taken for absence', () => {
  it.each([
    { status: 'OVER_QUERY_LIMIT', error_message: 'The quota is used up.' },
    { status: 'REQUEST_DENIED' },
    { errorCode: 17 },
    { code: 503 },
    { meta: { errors: ['A shard is down.'] } },
  ])('refuses an empty list beside %j', async (said) => {
    const listing = load(() => ({ json: { ...said, results: [] } }));

    await expect(listing).rejects.toThrow('reports an error');
  });

  it.each([
    ['a page count', () => ({ 'x-total-pages': '7' }), 7],
    ['a next link', (page) => ({ link: `</?page=1>; rel="${page < 4 ? 'next' : 'prev'}"` }), 4],
  ])('reads on past empty pages where %s promises more', async (_what, headers, last) => {
    const listing = await load(({ query }) => {
      const page = Number(query.page);
      return { json: [1, last].includes(page) ? records(page) : [], headers: headers(page) };
    }, BY_PAGE);

    expect([keysOf(listing), listing.gaps]).toEqual([['1', String(last)], []]);
  });

  it('fails where the cursor that an empty page gave is refused', async () => {
    const pages = { first: { items: records(1), next: 'b' }, b: { items: [], next: 'c' } };
    const listing = load(
      ({ query: { after = 'first' } }) => (pages[after] ? { json: pages[after] } : { status: 410 }),
      { pagination: { type: 'cursor', param: 'after', path: 'next' } },
    );

    await expect(listing).rejects.toThrow('410');
  });

  it('calls a listing incomplete whose next page was read without the credentials', async () => {
    const other = await start(() => ({ json: [] }));
    const listing = await load(
      () => ({ json: records(1), headers: { link: `<${other.url}/?page=2>; rel="next"` } }),
      { auth: { type: 'bearer', token: 'a-token' }, pagination: { type: 'linkHeader' } },
    );

    expect(listing.incomplete).toEqual([expect.stringContaining('credentials do not follow')]);
  });
});

describe('a harmless quirk is not fatal', () => {
  it.each([
    { error: 'OK', status_code: 1 },
    { status: 'ZERO_RESULTS' },
    { errorMessage: 'No error' },
    { errorCode: '0000' },
    { error_code: 200 },
  ])('takes %j for no error', async (said) => {
    const listing = await load(
      ({ query }) => ({ json: { ...said, results: query.page === '1' ? records(1) : [] } }),
      BY_PAGE,
    );

    expect(keysOf(listing)).toEqual(['1']);
  });

  it('ends at a complaint about the page behind one that was called the last', async () => {
    const pages = { 1: { total: 1, results: records(1) }, 2: { status: 404, results: [] } };
    const listing = await load(({ query }) => ({ json: pages[query.page] }), BY_PAGE);

    expect([keysOf(listing), listing.gaps]).toEqual([['1'], []]);
  });

  it('ends at a null behind the last page', async () => {
    const listing = await load(
      ({ query }) => ({ json: { items: query.page === '1' ? records(1) : null } }),
      { ...BY_PAGE, itemsPath: 'items' },
    );

    expect([keysOf(listing), listing.gaps]).toEqual([['1'], []]);
  });

  it('ends though every empty page links to a next', async () => {
    const headers = { link: '</?page=99>; rel="next"' };
    const listing = await load(
      ({ query }) => ({ json: query.page === '1' ? records(1) : [], headers }),
      BY_PAGE,
    );

    expect([keysOf(listing), listing.gaps]).toEqual([['1'], []]);
  });

  it.each([
    ['a Unix time', String(Date.UTC(2030, 0, 1, 0, 0, 40) / 1000)],
    ['seconds', '40'],
  ])('waits for a quota whose reset is given as %s', async (_form, reset) => {
    const date = new Date(Date.UTC(2030, 0, 1)).toUTCString();
    const headers = { date, 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': reset };
    const answers = [{ status: 403, headers }];
    const waits = [];
    const network = testNetwork({ sleep: async (ms) => void waits.push(ms) });

    const listing = await load(() => answers.pop() ?? { json: records(1) }, {}, { network });

    expect([keysOf(listing), waits[0] > 30_000]).toEqual([['1'], true]);
  });

  it('asks again after an empty 200', async () => {
    const answers = [{ body: '', headers: { 'content-type': 'application/json' } }];

    expect(keysOf(await load(() => answers.pop() ?? { json: records(1) }))).toEqual(['1']);
  });

  it('follows a redirect to a path in UTF-8', async () => {
    const location = Buffer.from('/actualités').toString('latin1');
    const listing = await load(({ path }) => {
      if (path === '/') return { status: 301, headers: { location } };
      return decodeURI(path) === '/actualités' ? { json: records(1) } : { status: 404 };
    });

    expect(keysOf(listing)).toEqual(['1']);
  });

  it.each([
    ['as it is', 'k3+Qz/8w=='],
    ['form-encoded', 'k3%2BQz%2F8w%3D%3D'],
  ])('gets a token from a provider that wants the secret %s', async (_how, wanted) => {
    const client = { clientId: 'client', clientSecret: 'k3+Qz/8w==', clientAuth: 'basic' };
    const listing = await load(
      ({ path, headers }) => {
        if (path !== '/token') return { json: records(1) };
        const isRight = headers.authorization === `Basic ${btoa(`client:${wanted}`)}`;
        return isRight ? { json: { access_token: 'a-token' } } : { status: 401, json: {} };
      },
      (url) => ({ auth: { type: 'oauth2', ...client, tokenUrl: `${url}/token` } }),
    );

    expect(keysOf(listing)).toEqual(['1']);
  });
});
