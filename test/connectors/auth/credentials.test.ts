import { createHash, generateKeyPairSync } from 'node:crypto';
import { jest } from '@jest/globals';
import { jwtVerify } from 'jose';
import { ConsentError } from '../../../src/base/errors.js';
import { AccessTokens } from '../../../src/sdk/auth/access-tokens.js';
import { accessOf } from '../../../src/sdk/records/access.js';
import { authSchema } from '../../../src/sdk/auth/auth-config.js';
import { credentialsFor } from '../../../src/sdk/auth/credentials.js';
import { consentUrl, exchangeCode } from '../../../src/sdk/auth/oauth-consent.js';
import { pageGuard } from '../../../src/sdk/paging/paging.js';
import { testNetwork } from '../../support/connection.js';
import { serve } from '../../support/http-server.js';

const servers = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));
afterEach(() => jest.restoreAllMocks());

const failure = (promise) => promise.then(() => 'no failure').catch((error) => error);

/** A provider with single-use refresh tokens, an API behind it, and a source's stored config. */
async function world(auth = {}) {
  const remote = { issued: 0, refreshToken: 'refresh-0', valid: new Set(), answer: undefined };
  const events = [];
  const server = await serve(({ path, form, headers }) => {
    if (path === '/open') return {};
    if (path !== '/token') {
      events.push('api');
      return { status: remote.valid.has(headers.authorization) ? 200 : 401 };
    }
    if (remote.answer) return remote.answer;
    if (form.grant_type === 'refresh_token' && form.refresh_token !== remote.refreshToken) {
      const error_description = `Unknown token ${form.refresh_token}`;
      return { status: 400, json: { error: 'invalid_grant', error_description } };
    }
    const n = ++remote.issued;
    remote.refreshToken = `refresh-${n}`;
    remote.valid.add(`Bearer access-${n}`);
    return {
      json: { access_token: `access-${n}`, refresh_token: `refresh-${n}`, expires_in: '3600' },
    };
  });
  servers.push(server);

  const tokenUrl = `${server.url}/token`;
  const client = { type: 'oauth2', clientId: 'client', clientSecret: 'client-secret', tokenUrl };
  const parsed = authSchema.parse('type' in auth ? auth : { ...client, ...auth });
  const source = { stored: { auth: parsed }, concealed: [], lock: Promise.resolve() };
  const context = {
    network: testNetwork(),
    conceal: (secret) => source.concealed.push(secret),
    updateConfig(change) {
      const turn = source.lock.then(async () => {
        source.stored = await change(source.stored);
        events.push('stored');
      });
      source.lock = turn.catch(() => {});
      return turn;
    },
  };
  /** A connection of a run that read the config at the start. */
  const open = (provider = undefined) => {
    const credentials = credentialsFor(parsed, context, provider);
    const http = context.network.http({ baseUrl: server.url, credentials });
    return (url = '/api') => http.request({ url });
  };
  return { remote, server, source, events, context, auth: parsed, tokenUrl, open };
}

it.each([
  [{ type: 'none' }, {}, {}],
  [{ type: 'apiKey', name: 'X-Key', value: 'key\n' }, { 'x-key': 'key' }, {}],
  [{ type: 'apiKey', name: 'k', value: 'a&b=c', in: 'query' }, {}, { k: 'a&b=c' }],
  [{ type: 'bearer', token: 'Bearer token' }, { authorization: 'Bearer token' }, {}],
  [{ type: 'basic', username: 'ü', password: 'a:b' }, { authorization: 'Basic w7w6YTpi' }, {}],
])('sends %j', async (auth, headers, query) => {
  const { open, server } = await world(auth);
  await open()('/open');

  expect(server.requests[0].headers).toMatchObject(headers);
  expect(server.requests[0].query).toEqual(query);
});

describe('OAuth 2', () => {
  it('stores a rotated refresh token before it uses the access token, and conceals both', async () => {
    const { open, source, events } = await world({ refreshToken: 'refresh-0' });
    await open()();

    expect(events).toEqual(['stored', 'api']);
    expect(source.stored.auth.refreshToken).toBe('refresh-1');
    expect(source.concealed).toEqual(expect.arrayContaining(['access-1', 'refresh-1']));
  });

  it('lets two workers share a single-use refresh token', async () => {
    const { open, source } = await world({ refreshToken: 'refresh-0' });
    await Promise.all([open()(), open()()]);

    expect(source.stored.auth.refreshToken).toBe('refresh-2');
  });

  it('refreshes once for many requests, at the start and after a 401', async () => {
    const { open, remote } = await world({ refreshToken: 'refresh-0' });
    const call = open();
    await Promise.all([call(), call(), call()]);
    expect(remote.issued).toBe(1);

    remote.valid.clear();
    await Promise.all([call(), call(), call()]);
    expect(remote.issued).toBe(2);
  });

  it('gives up when the new token is refused too', async () => {
    const { open, remote, events } = await world();
    remote.answer = { json: { access_token: 'useless' } };

    expect(await failure(open()())).toMatchObject({ code: 'auth', status: 401 });
    expect(events).toEqual(['api', 'api']);
  });

  it('refreshes shortly before expiry, without a 401', async () => {
    const { auth, context } = await world({ refreshToken: 'refresh-0' });
    const tokens = new AccessTokens(auth, context);
    const clock = jest.spyOn(Date, 'now');
    const after = (seconds) => (clock.mockReturnValue(seconds * 1000), tokens.get());

    expect([await after(0), await after(3500), await after(3570)]).toEqual([
      'access-1',
      'access-1',
      'access-2',
    ]);
  });

  it('asks for consent when the grant is revoked, and does not ask the provider again', async () => {
    const { open, server, source } = await world({ refreshToken: 'revoked-token' });
    const call = open();
    const errors = [await failure(call()), await failure(call())];

    expect(errors).toEqual([expect.any(ConsentError), expect.any(ConsentError)]);
    expect(errors[0].message).not.toContain('revoked-token');
    expect(server.requests).toHaveLength(1);
    expect(source.stored.auth.refreshToken).toBe('revoked-token');
  });

  it('asks for consent when none was given yet', async () => {
    const { open, server } = await world({ authorizationUrl: 'https://provider.test/consent' });

    expect(await failure(open()())).toBeInstanceOf(ConsentError);
    expect(server.requests).toEqual([]);
  });

  it.each([
    [{ status: 401, json: { error: 'invalid_client' } }, 'auth'],
    [{ body: '<html>Sign in</html>' }, 'auth'],
    [{ status: 503, json: { error: 'invalid_grant' } }, 'remote'],
  ])('does not ask for consent after %j', async (answer, code) => {
    const { open, remote } = await world({ refreshToken: 'refresh-0' });
    remote.answer = answer;
    const error = await failure(open()());

    expect(error.code).toBe(code);
    expect(error).not.toBeInstanceOf(ConsentError);
  });

  it('does not multiply the tries of a token endpoint that is down', async () => {
    const { open, remote, server } = await world();
    remote.answer = { status: 503 };
    await failure(open()());

    expect(server.requests).toHaveLength(5);
  });

  it('does not send a token stored for another endpoint to the old one', async () => {
    const { open, source, server, auth } = await world({ refreshToken: 'refresh-0' });
    source.stored = { auth: { ...auth, tokenUrl: 'https://new.test/', refreshToken: 'new' } };

    expect(await failure(open()())).toMatchObject({ code: 'config' });
    expect(server.requests).toEqual([]);
  });

  it('uses client credentials where there is no person to act for', async () => {
    const { open, server } = await world({ scopes: ['read', 'list'] });
    await open()();

    expect(server.requests[0].form).toEqual({
      grant_type: 'client_credentials',
      client_id: 'client',
      client_secret: 'client-secret',
      scope: 'read list',
    });
  });

  it('follows a provider that is described as data', async () => {
    const { open, server, remote, tokenUrl } = await world({ tokenUrl: undefined });
    remote.answer = { json: { user: { token: 'nested' } } };
    await open({
      tokenUrl,
      scopes: ['a', 'b'],
      scopeSeparator: ',',
      clientAuth: 'basic',
      tokenEncoding: 'json',
      tokenParams: { audience: 'api' },
      tokenPaths: { accessToken: 'user.token' },
    })('/open');

    const [asked, used] = server.requests;
    expect(asked.json).toEqual({ grant_type: 'client_credentials', scope: 'a,b', audience: 'api' });
    expect(asked.headers.authorization).toBe(`Basic ${btoa('client:client-secret')}`);
    expect(used.headers.authorization).toBe('Bearer nested');
  });
});

describe('consent', () => {
  const redirectUri = 'https://headwater.test/callback';

  it('sends the person to the provider with state and PKCE, and without the secret', async () => {
    const { auth, tokenUrl } = await world();
    const provider = {
      tokenUrl,
      authorizationUrl: 'https://provider.test/consent?tenant=1',
      scopes: ['read'],
      authorizationParams: { access_type: 'offline' },
    };
    const codeChallenge = createHash('sha256').update('verifier').digest('base64url');
    const url = new URL(consentUrl(provider, auth, { redirectUri, state: 'a&b', codeChallenge }));

    expect(Object.fromEntries(url.searchParams)).toEqual({
      tenant: '1',
      scope: 'read',
      access_type: 'offline',
      response_type: 'code',
      client_id: 'client',
      redirect_uri: redirectUri,
      state: 'a&b',
      code_challenge: codeChallenge,
      code_challenge_method: 'S256',
    });
  });

  it('trades the code for a refresh token, or says that none came', async () => {
    const { auth, context, server, remote } = await world();
    const flow = { code: 'code', redirectUri, codeVerifier: 'verifier' };
    const exchange = () => exchangeCode(undefined, auth, flow, context.network);

    expect(await exchange()).toMatchObject({ refreshToken: 'refresh-1' });
    expect(server.requests[0].form).toMatchObject({ code: 'code', code_verifier: 'verifier' });
    remote.answer = { body: 'access_token=as-a-form' };
    expect((await failure(exchange())).message).toMatch(/no refresh token/);
  });
});

describe('a service account', () => {
  it('signs an assertion for its subject', async () => {
    const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const private_key = privateKey.export({ type: 'pkcs8', format: 'pem' });
    const key = `\uFEFF${JSON.stringify({ client_email: 'sync@example.com', private_key })}`;
    const subject = 'reader@example.com';
    const { open, server, tokenUrl } = await world({ type: 'serviceAccount', key, subject });
    await open({ tokenUrl, scopes: ['read'] })();

    const { payload } = await jwtVerify(server.requests[0].form.assertion, publicKey);
    expect(payload).toMatchObject({
      iss: 'sync@example.com',
      sub: subject,
      aud: tokenUrl,
      scope: 'read',
    });
  });

  it('with a damaged key says so, without quoting it', async () => {
    const { open } = await world({ type: 'serviceAccount', key: '{"private_key": hush' });
    const error = await failure(open()());

    expect(error).toMatchObject({ code: 'config', message: expect.not.stringContaining('hush') });
  });
});

it('writes an access list in one notation', () => {
  const users = ['B@Example.com', 'slack:U1', 'b@example.com', undefined, ''];

  expect(accessOf({ users, domains: ['Example.com'] })).toEqual({
    public: false,
    users: ['b@example.com', 'slack:U1'],
    groups: [],
    domains: ['example.com'],
  });
});

it('takes a repeated page token for an error, never for an ending', () => {
  const guard = pageGuard('Wiki');
  for (const token of ['a', 'b', undefined, undefined]) guard(token);

  expect(() => guard('a')).toThrow(/^Wiki repeated/);
});
