import { once } from 'node:events';
import { get } from 'node:http';
import { connect, createServer } from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { z } from 'zod';
import { testNetwork } from '../../../test/support/connection.js';
import { freePort } from '../../../test/support/free-port.js';
import { serve } from '../../../test/support/http-server.js';
import { ConnectorError } from '../../base/errors.js';
import { toNetworkError } from './errors.js';
import { setQuery } from './request-url.js';

const stops = [];
afterEach(() => Promise.all(stops.splice(0).map((stop) => stop())));

async function start(handler) {
  const server = await serve(handler);
  stops.push(server.close);
  return server;
}

/** Gives these replies in turn, and the last one from then on. */
const inTurn = (...replies) => start(() => (replies.length > 1 ? replies.shift() : replies[0]));
const redirect = (location, status = 302) => ({ status, headers: { location } });
const failure = (promise) => promise.then(() => 'no failure').catch((error) => error);
const never = () => new Promise(() => {});
const toLoopback = async () => ['127.0.0.1'];

function recordingWaits(options = {}) {
  const waits = [];
  return { waits, network: testNetwork({ sleep: async (ms) => void waits.push(ms), ...options }) };
}

function getThrough(agent, url) {
  return new Promise((resolve, reject) => {
    get(url, { agent }, (response) => resolve(text(response))).on('error', reject);
  });
}

describe('no way into the host’s network', () => {
  it.each(['127.0.0.1', '2130706433', '0x7f.1', '0177.0.0.1', '[::ffff:127.0.0.1]', 'wiki.test'])(
    'refuses loopback spelled %s, by every way out',
    async (host) => {
      const server = await inTurn({ body: 'private' });
      const network = testNetwork({ allowedHosts: [], resolve: toLoopback });
      const origin = `http://${host}:${server.port}`;

      const errors = [
        await failure(network.http().request({ url: origin })),
        await failure(network.http().stream({ url: origin })),
        await failure(network.connect(host, server.port)),
        await failure(getThrough(network.agents().httpAgent, origin)),
        await failure(network.dispatcher().request({ origin, path: '/', method: 'GET' })),
      ];
      for (const error of errors) {
        expect(error).toMatchObject({ code: 'blocked' });
        expect(error.message).toContain('HEADWATER_ALLOWED_HOSTS');
      }
      expect(server.requests).toEqual([]);
    },
  );

  it('checks the target of each redirect', async () => {
    const inner = await inTurn({ body: 'private' });
    const outer = await inTurn(redirect(inner.url));
    const http = testNetwork({ allowedHosts: [`127.0.0.1:${outer.port}`] }).http();

    expect(await failure(http.request({ url: outer.url }))).toMatchObject({ code: 'blocked' });
    expect([outer.requests.length, inner.requests.length]).toEqual([1, 0]);
  });

  it('dials the address that it checked, and checks again for the next connection', async () => {
    const server = await inTurn({ body: 'first', headers: { connection: 'close' } });
    const answers = [['127.0.0.1'], ['127.0.0.2']];
    const resolve = async () => answers.shift();
    const http = testNetwork({ allowedHosts: ['127.0.0.1'], resolve }).http();
    const url = `http://rebinding.test:${server.port}`;

    expect((await http.request({ url })).text()).toBe('first');
    expect(await failure(http.request({ url }))).toMatchObject({ code: 'blocked' });
  });

  it('follows no redirect to another scheme, and none for ever', async () => {
    const server = await start(({ path }) => redirect(path === '/' ? '/' : 'ftp://127.0.0.1/'));
    const http = testNetwork().http({ baseUrl: server.url });

    expect(await failure(http.request({ url: '/ftp' }))).toMatchObject({ code: 'blocked' });
    expect((await failure(http.request({ url: '/' }))).message).toMatch(/after 10 redirects/);
    expect(server.requests).toHaveLength(12);
  });
});

describe('credentials', () => {
  const credentials = {
    apply({ url, headers }) {
      headers.authorization = 'Bearer the-token';
      setQuery(url, { k: 'the/key' });
    },
  };
  const clientOf = ({ url }, options = {}) =>
    testNetwork().http({
      baseUrl: url,
      credentials,
      headers: { 'X-Team': 'the-team' },
      ...options,
    });
  const secretsIn = ({ headers, url }) => `${JSON.stringify(headers)}${url}`.match(/the\W/g) ?? [];

  it('follow a redirect within their origin', async () => {
    const server = await inTurn(redirect('/moved'), {});
    const response = await clientOf(server).request({ url: '/' });

    expect(secretsIn(server.requests[1])).toHaveLength(3);
    expect(response.url).toBe(`${server.url}/moved`);
  });

  it('follow neither a redirect nor a link to another origin, even when echoed in it', async () => {
    const other = await inTurn({});
    const home = await start(({ url }) => redirect(`${other.url}/${url.search}`));
    const http = clientOf(home);
    await http.request({ url: '/?page=2', headers: { 'x-own': 'the-own' } });
    await http.request({ url: `${other.url}/?k=the%2Fkey&page=2` });

    expect(other.requests.map(secretsIn)).toEqual([[], []]);
    expect(other.requests.map(({ query }) => query)).toEqual([{ page: '2' }, { page: '2' }]);
  });

  it('do not return when another origin redirects back', async () => {
    const other = await start(() => redirect(`${home.url}/back`));
    const home = await inTurn(redirect(other.url), { status: 401 });
    const error = await failure(clientOf(home).request({ url: '/' }));

    expect(secretsIn(home.requests[1])).toEqual([]);
    expect(error.message).toMatch(/Credentials do not follow/);
  });

  it('go to a trusted origin, and nowhere when the request is anonymous', async () => {
    const [home, other] = [await inTurn({}), await inTurn({})];
    const http = clientOf(home, { trustedOrigins: [other.url] });
    await http.request({ url: other.url });
    await http.request({ url: '/', anonymous: true });

    expect(secretsIn(other.requests[0])).toHaveLength(3);
    expect(secretsIn(home.requests[0])).toEqual([]);
  });

  it('in a body stay at their origin', async () => {
    const other = await inTurn({});
    const home = await inTurn(redirect(other.url, 307), redirect(other.url, 302));
    const post = () => clientOf(home).request({ url: '/', form: { secret: 'the-secret' } });

    expect(await failure(post())).toMatchObject({ code: 'blocked' });
    await post();
    expect(other.requests).toMatchObject([{ method: 'GET', text: '' }]);
  });

  it('stay out of errors, as does the query, even when the remote quotes them', async () => {
    const message = 'Bad the-token or the/key (the%2Fkey) at /a?cursor=abc';
    const server = await inTurn({ status: 400, json: { message } });
    const error = await failure(clientOf(server, { service: 'Wiki' }).request({ url: '/a?b=c' }));

    expect(error.message).toBe(
      `Wiki answered 400 Bad Request for ${server.url}/a: Bad ******** or ******** (********) at /a.`,
    );
  });

  it('with a line break are refused by name', async () => {
    const server = await inTurn({});
    const http = clientOf(server, { headers: { 'x-key': 'the-key\r\nx-more: 1' } });
    const error = await failure(http.request({ url: '/' }));

    expect(error).toMatchObject({ code: 'config', message: expect.stringContaining('"x-key"') });
    expect(error.message).not.toContain('the-key');
  });
});

describe('retries', () => {
  it.each([
    [400, 'remote', 1],
    [401, 'auth', 1],
    [403, 'permission', 1],
    [404, 'not_found', 1],
    [429, 'rate_limited', 5],
    [501, 'remote', 1],
    [503, 'remote', 5],
  ])('a status of %i is %s after %i tries', async (status, code, tries) => {
    const server = await inTurn({ status });
    const error = await failure(testNetwork().http().request({ url: server.url }));

    expect(error).toMatchObject({ code, status });
    expect(server.requests).toHaveLength(tries);
  });

  it('outlast faults and broken connections, with growing waits', async () => {
    async function* cutOff() {
      yield '{"ok":';
      await new Promise((resolve) => setTimeout(resolve, 10));
      throw new Error('cut');
    }
    const server = await inTurn({ status: 502 }, { drop: true }, { body: cutOff() }, { json: 1 });
    const { network, waits } = recordingWaits();

    expect(await network.http().json({ url: server.url }, z.number())).toBe(1);
    expect(waits.map((ms, n) => ms >= 250 * 2 ** n && ms <= 500 * 2 ** n)).toEqual([
      true,
      true,
      true,
    ]);
  });

  it.each([429, 403, 400, 503])('obey Retry-After on %i, by the remote’s clock', async (status) => {
    const byDate = {
      date: 'Wed, 01 Jan 2020 00:00:00 GMT',
      'retry-after': 'Wed, 01 Jan 2020 00:00:42 GMT',
    };
    const server = await inTurn(
      { status, headers: { 'retry-after': '7' } },
      { status, headers: byDate },
      {},
    );
    const { network, waits } = recordingWaits();
    await network.http().request({ url: server.url });

    expect(waits).toEqual([7000, 42_000]);
  });

  it('end at once when the remote asks for hours', async () => {
    const server = await inTurn({ status: 403, headers: { 'retry-after': '7200' } });
    const error = await failure(testNetwork().http().request({ url: server.url }));

    expect(error).toMatchObject({ code: 'rate_limited', message: expect.stringMatching(/7200 s/) });
    expect(server.requests).toHaveLength(1);
  });

  it('hold other requests to an origin while one waits out a rate limit', async () => {
    const server = await inTurn({ status: 429 }, {});
    let resume, second;
    const sleep = () => {
      setImmediate(() => (second = http.request({ url: server.url })));
      return new Promise((resolve) => (resume = resolve));
    };
    const http = testNetwork({ sleep }).http();
    const first = http.request({ url: server.url });
    while (!second) await new Promise(setImmediate);
    await testNetwork()
      .http()
      .request({ url: `${server.url}/unrelated` });

    expect(server.requests.map(({ path }) => path)).toEqual(['/', '/unrelated']);
    resume();
    await Promise.all([first, second]);
  });

  it('follow the verdict of a classifyResponse, even on a 200', async () => {
    const server = await inTurn({ json: 'busy' }, { json: 'done' });
    const { network, waits } = recordingWaits();
    const verdict = { error: new ConnectorError('rate_limited', 'Busy'), retry: true, waitMs: 9 };
    const http = network.http({
      classifyResponse: (answer) => (answer.json() === 'busy' ? verdict : undefined),
    });

    expect((await http.request({ url: server.url })).json()).toBe('done');
    expect(waits).toEqual([9]);
  });

  it('leave accepted statuses to the caller', async () => {
    const server = await inTurn({ status: 503, body: 'later' });
    const http = testNetwork().http({ baseUrl: server.url });

    expect((await http.request({ url: '', accept: 'any' })).status).toBe(503);
    expect(await text((await http.stream({ url: '', accept: [503] })).body)).toBe('later');
    expect(server.requests).toHaveLength(2);
  });

  it('of other work stop at a fault that would only repeat', async () => {
    const codes = ['unreachable', 'rate_limited', 'remote', 'auth', 'remote'] as const;
    let tries = 0;
    const work = () => Promise.reject(new ConnectorError(codes[tries++], 'Failed'));

    expect(await failure(testNetwork().retry(work))).toMatchObject({ code: 'auth' });
  });

  it('report the fault, not the time-out, when time runs out between tries', async () => {
    const server = await inTurn({ status: 429, headers: { 'retry-after': '60' } });
    const run = new AbortController();
    const sleep = async () => {
      run.abort(new DOMException('Late', 'TimeoutError'));
      throw run.signal.reason;
    };
    const http = testNetwork({ signal: run.signal, sleep }).http();

    expect(await failure(http.request({ url: server.url }))).toMatchObject({ status: 429 });
  });

  it('go beyond four for a rate limit only', async () => {
    const [throttling, broken] = [await inTurn({ status: 429 }), await inTurn({ status: 503 })];
    const http = testNetwork().http({ maxRetries: 9 });
    for (const { url } of [throttling, broken]) await failure(http.request({ url }));

    expect([throttling.requests.length, broken.requests.length]).toEqual([10, 5]);
  });

  it('end with the fault where the wait would be longer than the caller has', async () => {
    const server = await inTurn({ status: 429, headers: { 'retry-after': '2' } });
    const { network, waits } = recordingWaits({ longestWaitMs: 1000 });
    const refused = () => Promise.reject(new ConnectorError('unreachable', 'Refused'));

    expect(await failure(network.http().request({ url: server.url }))).toMatchObject({
      status: 429,
    });
    expect(await failure(network.retry(refused))).toMatchObject({ message: 'Refused' });
    expect(Math.max(...waits)).toBeLessThanOrEqual(1000);
  });

  it('spaces the requests of all clients of a source', async () => {
    const server = await inTurn({});
    const { network, waits } = recordingWaits();
    const request = () => network.http({ requestsPerSecond: 0.001 }).request({ url: server.url });
    await Promise.all([request(), request(), request()]);

    expect(waits.map((ms) => Math.round(ms / 1e6))).toEqual([1, 2]);
  });
});

describe('bodies', () => {
  it.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
    ['gzip, br', (body) => brotliCompressSync(gzipSync(body))],
    ['UTF-8', (body) => body],
  ])('in the coding %s are bounded after decompression', async (coding, compress) => {
    const headers = { 'content-encoding': coding };
    const server = await inTurn({ headers, body: compress('a'.repeat(100_000)) });
    const read = (maxBytes) => testNetwork().http({ maxBytes }).request({ url: server.url });

    expect((await read(100_000)).text()).toBe('a'.repeat(100_000));
    expect((await failure(read(99_999))).message).toMatch(/larger than 99999 bytes/);
    expect(server.requests).toHaveLength(2);
  });

  it('may be empty under a coding, but not cut short', async () => {
    const headers = { 'content-encoding': 'gzip' };
    const server = await inTurn({ headers }, { headers, body: gzipSync('text').subarray(0, 15) });
    const read = () => testNetwork().http().request({ url: server.url });

    expect((await read()).text()).toBe('');
    expect(await failure(read())).toMatchObject({ code: 'remote' });
  });

  it('keep large ids exact, past a byte-order mark and a wrong charset', async () => {
    const body = '\uFEFF{"id":9007199254740993,"n":1.5,"n":2.5,"name":"Größe"}';
    const server = await inTurn({ body, headers: { 'content-type': 'text/json; charset=latin1' } });
    const response = await testNetwork().http().request({ url: server.url });

    expect(response.json()).toEqual({ id: '9007199254740993', n: 2.5, name: 'Größe' });
  });

  it('that are a login page or of another shape are named as such', async () => {
    const server = await inTurn({ body: '<!doctype html><p>Sign in' }, { json: { a: { b: 1 } } });
    const schema = z.object({ a: z.object({ b: z.string() }) });
    const read = () => failure(testNetwork().http().json({ url: server.url }, schema));

    expect((await read()).message).toMatch(/HTML page instead of JSON/);
    expect((await read()).message).toMatch(/unexpected shape, at a\.b/);
  });

  it('of a download stream past maxBytes, and end their connection when closed unread', async () => {
    let ended;
    const ending = new Promise((resolve) => (ended = resolve));
    async function* endless() {
      try {
        for (;;) yield Buffer.alloc(65_536);
      } finally {
        ended();
      }
    }
    const server = await inTurn({ body: Buffer.alloc(500_000) }, { body: endless() });
    const http = testNetwork().http({ baseUrl: server.url, maxBytes: 10 });

    expect(await buffer((await http.stream({ url: '' })).body)).toHaveLength(500_000);
    await (await http.stream({ url: '' })).body[Symbol.asyncIterator]().return();
    await ending;
  });
});

describe('silence and broken lines', () => {
  async function* stalling() {
    yield 'start';
    await never();
  }

  it('time out before the headers, in a body and in a download', async () => {
    const server = await start(({ path }) => (path === '/mute' ? never() : { body: stalling() }));
    const http = testNetwork().http({ baseUrl: server.url, timeoutMs: 50, maxRetries: 0 });
    const download = async () => buffer((await http.stream({ url: '/' })).body);

    for (const work of [
      () => http.request({ url: '/mute' }),
      () => http.request({ url: '/' }),
      download,
    ]) {
      expect(await failure(work())).toMatchObject({
        code: 'unreachable',
        message: expect.stringMatching(/did not answer within 0.05 s/),
      });
    }
  });

  it('end with the run’s own reason when it is cancelled', async () => {
    const run = new AbortController();
    const reason = new Error('Cancelled');
    const server = await start(() => (run.abort(reason), never()));
    const http = testNetwork({ signal: run.signal }).http();

    expect(await failure(http.request({ url: server.url }))).toBe(reason);
  });

  it('end every socket on close', async () => {
    const server = await inTurn({});
    const network = testNetwork();
    const socket = await network.connect('127.0.0.1', server.port);
    await network.close();

    expect(socket.destroyed).toBe(true);
  });

  it('name a closed port, an unknown name and a port without TLS', async () => {
    const server = await inTurn({});
    const resolve = () => Promise.reject(Object.assign(new Error('no'), { code: 'ENOTFOUND' }));
    const { network, waits } = recordingWaits({ resolve });
    const messageFor = async (url) => (await failure(network.http().request({ url }))).message;

    expect(await messageFor('http://typo.test/?key=1')).toMatch(/typo.test:80.*does not resolve/);
    expect(await messageFor(`https://127.0.0.1:${server.port}`)).toMatch(/speaks TLS/);
    expect(waits).toEqual([]);
    expect(await messageFor(`http://127.0.0.1:${await freePort()}`)).toMatch(/was refused/);
  });

  it('are recognised inside an SDK’s own error', () => {
    const blocked = new ConnectorError('blocked', 'Refused');
    const reset = new AggregateError([Object.assign(new Error(), { code: 'ECONNRESET' })]);

    expect(toNetworkError(new Error('SDK', { cause: blocked }), 'S3')).toBe(blocked);
    expect(toNetworkError(new Error('SDK', { cause: reset }), 'S3').code).toBe('unreachable');
    expect(toNetworkError(new TypeError('A bug'), 'S3')).toBeUndefined();
  });
});

describe('a proxy', () => {
  /** Tunnels every CONNECT to one loopback port, or refuses it with `status`. */
  async function tunnellingProxy(port, status = 200) {
    const asked = [];
    const proxy = createServer((client) => {
      client.on('error', () => {});
      client.once('data', (head) => {
        asked.push(head.toString());
        client.write(`HTTP/1.1 ${status} Said\r\n\r\n`);
        if (status === 200) client.pipe(connect(port, '127.0.0.1')).pipe(client);
      });
    });
    await once(proxy.listen(0, '127.0.0.1').unref(), 'listening');
    stops.push(() => proxy.close());
    return { asked, url: `http://user:p%40ss@127.0.0.1:${(proxy.address() as { port }).port}` };
  }
  const login = `Basic ${btoa('user:p@ss')}`;

  it('gets plain HTTP with the full URL, unless NO_PROXY names the host', async () => {
    const [proxy, server] = [await inTurn({ body: 'proxied' }), await inTurn({ body: 'direct' })];
    const env = { http_proxy: `user:p%40ss@127.0.0.1:${proxy.port}`, NO_PROXY: '.own.test' };
    const http = testNetwork({ env, resolve: toLoopback }).http();
    const read = async (host) =>
      (await http.request({ url: `http://${host}:${server.port}/a?b=c` })).text();

    expect([await read('wiki.test'), await read('wiki.own.test')]).toEqual(['proxied', 'direct']);
    expect(proxy.requests[0].url.href).toBe(`http://wiki.test:${server.port}/a?b=c`);
    expect(proxy.requests[0].headers).toMatchObject({
      host: `wiki.test:${server.port}`,
      'proxy-authorization': login,
    });
    expect(server.requests[0].headers['proxy-authorization']).toBeUndefined();
  });

  it('tunnels the agents of SDKs', async () => {
    const server = await inTurn({ body: 'tunnelled' });
    const proxy = await tunnellingProxy(server.port);
    const network = testNetwork({ env: { HTTP_PROXY: proxy.url }, resolve: toLoopback });

    const url = `http://wiki.test:${server.port}`;
    expect(await getThrough(network.agents().httpAgent, url)).toBe('tunnelled');
    expect(proxy.asked[0]).toContain(`CONNECT wiki.test:${server.port} `);
    expect(proxy.asked[0]).toContain(login);
  });

  it('that refuses is named, without its password', async () => {
    const proxy = await tunnellingProxy(0, 407);
    const http = testNetwork({ env: { HTTPS_PROXY: proxy.url }, resolve: toLoopback }).http();
    const { message } = await failure(
      http.request({ url: `https://wiki.test:${await freePort()}` }),
    );

    expect(message).toMatch(/^The proxy 127.0.0.1 answered 407/);
    expect(message).not.toMatch(/p(%40|@)ss/);
  });

  it('is no way around the guard', async () => {
    const proxy = await inTurn({ body: 'proxied' });
    const resolve = async (host) => (host === 'private.test' ? ['127.0.0.1'] : []);
    const env = { HTTP_PROXY: proxy.url, HTTPS_PROXY: proxy.url };
    const http = testNetwork({ env, resolve, allowedHosts: ['listed.test'] }).http();

    for (const origin of ['http://private.test', 'https://private.test', 'http://unknown.test']) {
      const url = `${origin}:${proxy.port}`;
      expect(await failure(http.request({ url }))).toMatchObject({ code: 'blocked' });
    }
    expect(proxy.requests).toEqual([]);
    expect((await http.request({ url: 'http://listed.test' })).text()).toBe('proxied');
  });
});
