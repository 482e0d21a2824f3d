import { constants, createHmac, generateKeyPairSync, verify } from 'node:crypto';
import { jwtVerify } from 'jose';
import { api, childOf, data, inTurn, paginator, parameter, read, stream } from './harness.js';

const ok = data({ id: 1 });
const handled = (errorHandler: object) => [
  stream('a', { requester: { error_handler: errorHandler } }),
];
const authenticated = (authenticator: object, name = 'a') =>
  stream(name, { requester: { authenticator } });
const fanOut = (count: number, more = {}, name = 'a') =>
  stream(name, {
    ...more,
    retriever: {
      partition_router: {
        type: 'ListPartitionRouter',
        cursor_field: 'n',
        values: [...Array(count).keys()],
      },
    },
  });

describe('requests', () => {
  it('builds the query, headers and JSON body as Airbyte does', async () => {
    const requester = {
      http_method: 'POST',
      path: '/v1/a?fixed=1',
      request_parameters: {
        fixed: '1',
        empty: '{{ config.nothing }}',
        many: "{{ ['x y', 'z'] }}",
        flag: '{{ true }}',
      },
      request_headers: { 'X-Version': '1.10' },
      request_body_json: {
        size: '{{ 2 * 5 }}',
        nested: { gone: '{{ none }}', text: '{{ 5 | string }}' },
      },
    };
    const { urls, requests } = await read([stream('a', { requester })], () => ok);

    expect(urls).toEqual(['/v1/a?fixed=1&many=x y&many=z&flag=True']);
    expect(requests[0].headers['x-version']).toBe('1.10');
    expect(requests[0].json).toEqual({ size: 10, nested: { text: '5' } });
  });

  it.each([
    ['RequestBodyPlainText', 'a {{ 1 }}', 'a 1'],
    ['RequestBodyUrlEncodedForm', { q: 'a&b' }, 'q=a%26b'],
    ['RequestBodyGraphQL', { query: 'query { a }' }, '{"query":"query { a }"}'],
    ['RequestBodyJsonObject', { a: [1] }, '{"a":[1]}'],
  ])('sends a %s', async (type, value, text) => {
    const { requests } = await read(
      [stream('a', { requester: { request_body: { type, value } } })],
      () => ok,
    );
    expect(requests[0].text).toBe(text);
  });

  it('refuses a parameter that is set twice', async () => {
    const authenticator = {
      type: 'ApiKeyAuthenticator',
      api_token: 'k',
      inject_into: parameter('key'),
    };
    const { error } = await read(
      [stream('a', { requester: { authenticator, request_parameters: { key: 'x' } } })],
      () => ok,
    );
    expect(error.message).toContain('"key" twice');
  });

  it.each([
    [[], undefined],
    [['{{ config.other }}'], 'Bearer token'],
  ])(
    'follows a link to another origin, with credentials only if it is among %j',
    async (trusted, expected) => {
      const other = await api(() => data({ id: 2 }));
      const linked = stream('a', {
        requester: {
          authenticator: { type: 'BearerAuthenticator', api_token: 'token' },
          request_parameters: { key: 'k' },
        },
        retriever: {
          paginator: paginator(
            { type: 'CursorPagination', cursor_value: '{{ response.next }}' },
            { type: 'RequestPath' },
          ),
        },
      });
      const manifest = { streams: [linked], metadata: { trusted_origins: trusted } };
      const { records } = await read(
        manifest,
        () => ({ json: { data: [{ id: 1 }], next: `${other.url}/b` } }),
        { config: { other: other.url } },
      );

      expect(records).toHaveLength(2);
      expect(other.requests[0].headers.authorization).toBe(expected);
      expect(other.requests[0].query.key).toBe(expected && 'k');
    },
  );

  it('sends no credentials to an origin that only a record names', async () => {
    const other = await api(() => ok);
    const child = stream('b', {
      requester: {
        url_base: '{{ stream_partition.parent }}',
        authenticator: { type: 'BearerAuthenticator', api_token: 'token' },
      },
      retriever: { partition_router: childOf(stream('a')) },
    });
    await read([child], () => data({ id: other.url }));
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  });
});

describe('error handlers', () => {
  it('retries five times with doubling waits, then reports the status', async () => {
    const { waits, error } = await read([stream('a')], () => ({ status: 503 }));
    expect(waits).toEqual([1000, 2000, 4000, 8000, 16000]);
    expect(error).toMatchObject({ code: 'remote', message: expect.stringContaining('503') });
  });

  it('retries a broken connection, and honours Retry-After', async () => {
    const { waits, records } = await read(
      [stream('a')],
      inTurn({ drop: true }, { status: 429, headers: { 'retry-after': '30' } }, ok),
    );
    expect(waits).toEqual([1000, 30_000]);
    expect(records).toHaveLength(1);
  });

  it.each([
    [401, 'auth'],
    [403, 'permission'],
    [404, 'not_found'],
  ])('fails at once on %i, without repeating a secret', async (status, code) => {
    const { error, requests } = await read(
      [stream('a')],
      () => ({ status, json: { message: 'bad s3cret-value' } }),
      { config: { api_key: 's3cret-value' } },
    );
    expect(error.code).toBe(code);
    expect(error.message).toContain('bad ****');
    expect(requests).toHaveLength(1);
  });

  it.each([
    [{ type: 'ConstantBackoffStrategy', backoff_time_in_seconds: '{{ 2 + 1 }}' }, [4000, 4000]],
    [{ type: 'ExponentialBackoffStrategy', factor: 2 }, [5000, 9000]],
    [{ type: 'WaitTimeFromHeader', header: 'X-Wait', regex: '\\d+' }, [8000, 8000]],
    [{ type: 'WaitTimeFromHeader', header: 'X-Absent' }, [1000, 2000]],
    [{ type: 'WaitUntilTimeFromHeader', header: 'X-Past', min_wait: 5 }, [6000, 6000]],
  ])('waits as %j says', async (strategy, expected) => {
    const busy = { status: 429, headers: { 'x-wait': '7 seconds', 'x-past': '1000' } };
    const { waits, error } = await read(
      handled({ max_retries: 2, backoff_strategies: [strategy] }),
      () => busy,
    );
    expect(waits).toEqual(expected);
    expect(error.code).toBe('rate_limited');
  });

  it('waits until the time in a header', async () => {
    const busy = { status: 429, headers: { 'x-reset': String(Date.now() / 1000 + 600) } };
    const { waits } = await read(
      handled({ backoff_strategies: [{ type: 'WaitUntilTimeFromHeader', header: 'x-reset' }] }),
      inTurn(busy, ok),
    );
    expect(Math.round(waits[0] / 100_000)).toBe(6);
  });

  it('gives up rather than wait longer than the manifest allows', async () => {
    const strategy = {
      type: 'WaitTimeFromHeader',
      header: 'retry-after',
      max_waiting_time_in_seconds: 60,
    };
    const { waits, error } = await read(handled({ backoff_strategies: [strategy] }), () => ({
      status: 429,
      headers: { 'retry-after': '90' },
    }));
    expect([waits, error.code]).toEqual([[], 'rate_limited']);
  });

  it("judges a 200 by a predicate, and fails in the manifest's words", async () => {
    const filters = [
      { action: 'RETRY', error_message_contains: 'later' },
      {
        action: 'FAIL',
        predicate: '{{ response.code == 7 }}',
        failure_type: 'config_error',
        error_message: 'Plan {{ response.code }} is too small',
      },
    ];
    const { error, waits } = await read(
      handled({ response_filters: filters }),
      inTurn({ json: { error: { message: 'try later' } } }, { json: { code: 7 } }),
    );
    expect(waits).toHaveLength(1);
    expect(error).toMatchObject({
      code: 'config',
      message: expect.stringContaining('Plan 7 is too small'),
    });
  });

  it('lets a later handler ignore what the first would fail on, and notes the gap', async () => {
    const handlers = [{}, { response_filters: [{ action: 'IGNORE', http_codes: [403] }] }];
    const { errors, gaps } = await read(
      handled({ type: 'CompositeErrorHandler', error_handlers: handlers }),
      () => ({ status: 403 }),
    );
    expect(errors).toEqual([]);
    expect(gaps).toEqual([expect.stringContaining('ignores an error (403)')]);
  });
});

describe('authenticators', () => {
  const oauth = {
    type: 'OAuthAuthenticator',
    token_refresh_endpoint: '{{ config.url }}/token',
    client_id: 'id',
    client_secret: 'secret',
    refresh_token: 'r0',
  };
  /** Issues t1, t2 and so on, and takes only the tokens that `accepts` does. */
  function tokenServer(accepts: (header: string) => boolean) {
    let issued = 0;
    return ({ path, headers }) => {
      if (path === '/token')
        return {
          json: {
            result: { access_token: `t${++issued}`, refresh_token: `r${issued}`, expires_in: 3600 },
          },
        };
      return accepts(headers.authorization) ? ok : { status: 401 };
    };
  }

  it('shares one OAuth token among streams', async () => {
    const { requests, records } = await read(
      [authenticated(oauth), authenticated(oauth, 'b')],
      tokenServer((header) => header === 'Bearer t1'),
    );
    expect(records).toHaveLength(2);
    expect(requests.filter(({ path }) => path === '/token').map(({ form }) => form)).toEqual([
      {
        grant_type: 'refresh_token',
        client_id: 'id',
        client_secret: 'secret',
        refresh_token: 'r0',
      },
    ]);
  });

  it('replaces a refused token once', async () => {
    expect(
      (
        await read(
          [authenticated(oauth)],
          tokenServer((header) => header === 'Bearer t2'),
        )
      ).records,
    ).toHaveLength(1);
    const { error, urls } = await read(
      [authenticated(oauth)],
      tokenServer(() => false),
    );
    expect([error.code, urls]).toEqual(['auth', ['/token', '/a', '/token', '/a']]);
  });

  it('reports a revoked grant as auth', async () => {
    const { error } = await read([authenticated(oauth)], () => ({
      status: 400,
      json: { error: 'invalid_grant' },
    }));
    expect(error).toMatchObject({
      code: 'auth',
      message: expect.stringContaining('invalid_grant'),
    });
  });

  it('stores each single-use refresh token, and uses the newest', async () => {
    const config = { credentials: { refresh_token: 'stored' } };
    const rotating = authenticated({ ...oauth, refresh_token_updater: {} });
    const { requests, stored } = await read(
      [rotating],
      tokenServer((header) => header === 'Bearer t2'),
      { config },
    );
    expect(requests.flatMap(({ form }) => form.refresh_token ?? [])).toEqual(['stored', 'r1']);
    expect(stored.credentials).toMatchObject({ refresh_token: 'r2', access_token: 't2' });
  });

  it.each([
    ['RS256', () => generateKeyPairSync('rsa', { modulusLength: 2048 })],
    ['PS384', () => generateKeyPairSync('rsa', { modulusLength: 2048 })],
    ['ES256', () => generateKeyPairSync('ec', { namedCurve: 'P-256' })],
    ['EdDSA', () => generateKeyPairSync('ed25519')],
    ['HS512', () => undefined],
  ])('signs a JWT with %s', async (algorithm, generate) => {
    const pair = generate();
    const key = pair?.privateKey.export({ type: 'pkcs8', format: 'pem' }) ?? 'shared';
    const jwt = {
      type: 'JwtAuthenticator',
      algorithm,
      secret_key: '{{ config.key }}',
      token_duration: 60,
      jwt_headers: { kid: 'k1' },
      jwt_payload: { iss: 'me' },
      additional_jwt_payload: { scope: 'read' },
    };
    const { requests } = await read([authenticated(jwt)], () => ok, { config: { key } });

    const { payload, protectedHeader } = await jwtVerify(
      requests[0].headers.authorization,
      pair?.publicKey ?? new TextEncoder().encode(key),
    );
    expect(protectedHeader).toEqual({ alg: algorithm, typ: 'JWT', kid: 'k1' });
    expect(payload).toMatchObject({ iss: 'me', scope: 'read', exp: payload.iat + 60 });
  });

  async function signed(algorithm, key) {
    const jwt = { type: 'JwtAuthenticator', algorithm, secret_key: '{{ config.key }}' };
    const { requests } = await read([authenticated(jwt)], () => ok, { config: { key } });
    const [header, payload, signature] = requests[0].headers.authorization.split('.');
    return [Buffer.from(`${header}.${payload}`), Buffer.from(signature, 'base64url')];
  }

  const pss = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 };

  it.each([
    ['ES256K', 'ec', { namedCurve: 'secp256k1' }, 'sha256', { dsaEncoding: 'ieee-p1363' }],
    ['EdDSA', 'ed448', {}, null, {}],
    ['RS384', 'rsa', { modulusLength: 1024 }, 'sha384', {}],
    ['PS256', 'rsa', { modulusLength: 1024 }, 'sha256', pss],
  ])('signs a JWT with %s and the %s key %j', async (algorithm, type, shape, hash, options) => {
    const { privateKey, publicKey } = generateKeyPairSync(type, shape);
    const pem = privateKey.export({ type: 'pkcs8', format: 'pem' });
    const [input, signature] = await signed(algorithm, pem);
    expect(verify(hash, input, { key: publicKey, ...options }, signature)).toBe(true);
  });

  it('signs a JWT with an empty secret', async () => {
    const [input, signature] = await signed('HS256', '');
    expect(signature).toEqual(createHmac('sha256', '').update(input).digest());
  });

  it('logs in once for a session token that lasts', async () => {
    const session = {
      type: 'SessionTokenAuthenticator',
      login_requester: { url: '{{ config.url }}/login', http_method: 'POST' },
      session_token_path: ['token'],
      expiration_duration: 'PT1H',
      request_authentication: {
        type: 'ApiKey',
        inject_into: parameter('s'),
        api_token: 'id-{{ session_token }}',
      },
    };
    const { urls } = await read([fanOut(2, { requester: { authenticator: session } })], () => ({
      json: { token: 'abc' },
    }));
    expect(urls).toEqual(['/login', '/a?s=id-abc', '/a?s=id-abc']);
  });

  it('selects an authenticator by the config, and lists the choices for a wrong one', async () => {
    const authenticators = {
      basic: { type: 'BasicHttpAuthenticator', username: 'u', password: 'p' },
      oauth,
    };
    const streams = [
      authenticated({
        type: 'SelectiveAuthenticator',
        authenticator_selection_path: ['kind'],
        authenticators,
      }),
    ];
    expect(
      (await read(streams, () => ok, { config: { kind: 'basic' } })).requests[0].headers
        .authorization,
    ).toBe('Basic dTpw');
    expect((await read(streams, () => ok, { config: { kind: 'x' } })).error.message).toContain(
      'one of basic, oauth',
    );
  });

  it('moves on to the next token of a pool, and gives up when all are spent', async () => {
    const pool = {
      type: 'RateLimitedMultipleTokenAuthenticator',
      tokens: 'one, two',
      max_wait_time: 'PT1M',
      quota_status_source: { url: '{{ config.url }}/quota' },
      quotas: [{ name: 'core', remaining_path: ['left'], reset_path: ['reset'] }],
    };
    const manifest = {
      streams: [fanOut(3, { requester: { authenticator: pool } })],
      concurrency_level: { default_concurrency: 1 },
    };
    const { requests, error } = await read(manifest, () => ({
      json: { left: 1, reset: Math.round(Date.now() / 1000) + 3600 },
    }));
    expect(
      requests.filter(({ path }) => path === '/a').map(({ headers }) => headers.authorization),
    ).toEqual(['Bearer one', 'Bearer two']);
    expect(error.code).toBe('rate_limited');
  });
});

describe('budgets', () => {
  const minutesWaited = async (policies: object[], reply = ok) => {
    const manifest = {
      streams: [fanOut(5)],
      api_budget: { policies },
      concurrency_level: { default_concurrency: 1 },
    };
    return (await read(manifest, () => reply)).waits.map((ms) => Math.round(ms / 600_000) * 10);
  };
  const fixed = { type: 'FixedWindowCallRatePolicy', period: 'PT10M', call_limit: 2, matchers: [] };

  // No time passes in these waits, so each counts from the start.
  it('holds calls back until the next fixed window', async () => {
    expect(await minutesWaited([fixed])).toEqual([10, 10, 20]);
  });

  it('obeys every rate of a moving window', async () => {
    const rates = [
      { limit: 1, interval: 'PT10M' },
      { limit: '{{ 3 }}', interval: 'PT1H' },
    ];
    expect(await minutesWaited([{ type: 'MovingWindowCallRatePolicy', rates }])).toEqual([
      10, 20, 60, 70,
    ]);
  });

  it('applies the first policy that matches, with its weight', async () => {
    const unlimited = (pattern: string) => ({
      type: 'UnlimitedCallRatePolicy',
      matchers: [{ url_path_pattern: pattern }],
    });
    expect(await minutesWaited([unlimited('^/a$'), fixed])).toEqual([]);
    expect(
      await minutesWaited([
        unlimited('^/b$'),
        { ...fixed, matchers: [{ method: 'get', weight: 2 }] },
      ]),
    ).toEqual([10, 20, 30, 40]);
  });

  it('believes a server that says no calls are left', async () => {
    const spent = { ...ok, headers: { 'ratelimit-remaining': '0', 'ratelimit-reset': '1800' } };
    expect((await minutesWaited([{ ...fixed, call_limit: 100 }], spent))[0]).toBe(30);
  });
});

describe('concurrency', () => {
  it('has as many requests under way as the manifest says, and no more', async () => {
    const held: (() => void)[] = [];
    let [open, most] = [0, 0];
    const handler = async () => {
      most = Math.max(most, ++open);
      await new Promise<void>(
        (release) => held.push(release) === 3 && held.splice(0).forEach((one) => setImmediate(one)),
      );
      open -= 1;
      return ok;
    };
    const { records } = await read(
      { streams: [fanOut(6), fanOut(6, {}, 'b')], concurrency_level: { default_concurrency: 3 } },
      handler,
    );
    expect([records.length, most]).toEqual([12, 3]);
  });

  it('never reads two streams of one group at the same time, even through a parent', async () => {
    const [a, b] = [fanOut(3), fanOut(3, {}, 'b')];
    const child = stream('c', { retriever: { partition_router: childOf(b) } });
    const manifest = {
      streams: [a, child],
      stream_groups: { shared: { streams: [a, b] } },
      concurrency_level: { default_concurrency: 8 },
    };
    const { events } = await read(manifest, () => ok);
    const marks = events
      .filter(({ type }) => type !== 'records')
      .map((event) => `${event.stream.name} ${event.type}`);
    expect(marks).toEqual(['a started', 'a finished', 'c started', 'c finished']);
  });

  it("downloads a parent's page once for itself and its substream", async () => {
    const { urls } = await read(
      [stream('a'), stream('b', { retriever: { partition_router: childOf(stream('a')) } })],
      () => ok,
    );
    expect(urls).toEqual(['/a', '/b']);
  });
});
