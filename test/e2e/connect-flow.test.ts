import { createClient } from '../../src/client/index.js';
import { startHeadwater } from '../support/headwater.js';
import { serve } from '../support/http-server.js';
import { startProvider } from '../support/oauth-provider.js';
import { atEnd } from '../support/scratch.js';
import { until } from '../support/until.js';

const OPERATOR_KEY = 'an operator key that only tests use';
const RETURN_URL = 'https://product.example/done?tab=sources';

let headwater, api, operator;
beforeAll(async () => {
  headwater = await startHeadwater({
    HEADWATER_ALLOWED_HOSTS: '127.0.0.1',
    HEADWATER_OPERATOR_KEY: OPERATOR_KEY,
  });
  api = headwater.api;
  operator = api.as(OPERATOR_KEY);
});

/** A provider, its client stored as an app of `owner`, and a config that names the app. */
async function storeApp(owner = api, fields = {}) {
  const started = await startProvider();
  const { clientId, clientSecret, tokenUrl, authorizationUrl } = started.config.auth;
  const returnOrigins = ['https://product.example/'];
  const client = { clientId, clientSecret, tokenUrl, authorizationUrl, returnOrigins };
  const app = await owner.post('/v1/oauth-apps', { ...client, ...fields });
  return { ...started, app, config: { ...started.config, auth: { type: 'oauth2', app: app.id } } };
}

async function startListener() {
  const bodies = [];
  const server = await serve((request) => {
    bodies.push(request);
    return { json: {} };
  });
  atEnd(server.close);
  return { url: server.url, bodies };
}

const addSource = (config, fields?) =>
  api.post('/v1/sources', { type: 'rest', config, schedule: null, ...fields });
const startConsent = (source, body?) => api.post(`/v1/sources/${source.id}/consent`, body);
const withAuth = (config, auth) => ({ ...config, auth: { ...config.auth, ...auth } });
const testConfig = (config) => api.post('/v1/connectors/rest/test', { config });

describe('an OAuth app', () => {
  it('lends its secret to a source, which neither shows nor stores it, and can be rotated', async () => {
    const { app, config, answer, provider } = await storeApp(operator, { name: 'notes' });
    const source = await addSource(withAuth(config, { app: 'notes' }));
    await answer(await startConsent(source));
    await api.sync(source);
    await operator.patch(`/v1/oauth-apps/${app.id}`, { clientSecret: 'second-secret' });

    expect((await api.sync(source)).status).toBe('succeeded');
    expect(provider.secrets).toEqual(['client-secret', 'client-secret', 'second-secret']);
    expect((await api.get(`/v1/sources/${source.id}`)).config.auth).toEqual({
      type: 'oauth2',
      app: app.id,
      refreshToken: '********',
    });
    expect(await api.get(`/v1/oauth-apps/${app.id}`)).toMatchObject({
      shared: true,
      clientSecret: '********',
    });
  });

  it('sends its secret to its own token URL alone, whatever the config says', async () => {
    const { config, provider } = await storeApp(operator);
    const elsewhere = await startListener();
    const auth = { ...config.auth, refreshToken: 'a token' };
    const drive = { auth, tokenUrl: elsewhere.url, apiUrl: elsewhere.url };

    await api.post('/v1/connectors/google-drive/test', { config: drive });

    expect([provider.secrets, elsewhere.bodies]).toEqual([['client-secret'], []]);
    await expect(testConfig(withAuth(config, { tokenUrl: elsewhere.url }))).rejects.toThrow(
      'config.auth.tokenUrl: The OAuth app already sets this',
    );
  });

  it("of the operator gives no tenant the client's own token, and cannot be changed by one", async () => {
    const { app, config } = await storeApp(operator);
    const path = `/v1/oauth-apps/${app.id}`;

    await expect(testConfig(withAuth(config, { grant: 'client_credentials' }))).rejects.toThrow(
      'The app allows only refresh_token',
    );
    expect((await api.request('PATCH', path, { returnOrigins: [] })).status).toBe(403);
    expect((await api.request('DELETE', path)).status).toBe(403);
  });

  it('of a tenant does not exist for another, or for the operator', async () => {
    const other = api.as((await operator.post('/v1/tenants', { name: 'other' })).adminKey);
    const { app, config } = await storeApp(other);

    await expect(addSource(config)).rejects.toThrow('There is no such OAuth app');
    for (const stranger of [api, operator]) {
      expect((await stranger.request('GET', `/v1/oauth-apps/${app.id}`)).status).toBe(404);
      expect(await stranger.list('/v1/oauth-apps')).not.toContainEqual(app);
    }
    expect(await other.list('/v1/oauth-apps')).toContainEqual(app);
  });

  it('cannot be deleted while a source names it', async () => {
    const { app, config } = await storeApp();
    const source = await addSource(config);
    const remove = async () => (await api.request('DELETE', `/v1/oauth-apps/${app.id}`)).status;

    expect(await remove()).toBe(409);
    await api.delete(`/v1/sources/${source.id}`);
    expect(await remove()).toBe(204);
  });

  it('takes its URLs from its connector, and serves no other', async () => {
    const app = await api.post('/v1/oauth-apps', { type: 'google-drive', clientId: 'client' });
    const config = { url: 'https://api.example/', auth: { type: 'oauth2', app: app.id } };

    expect(app.tokenUrl).toBe('https://oauth2.googleapis.com/token');
    await expect(addSource(config)).rejects.toThrow('This app is for google-drive sources');
    await expect(api.post('/v1/oauth-apps', { clientId: 'c' })).rejects.toThrow(
      'tokenUrl: This field is required',
    );
  });
});

describe("a consent's returnUrl", () => {
  it.each([
    ['granted', { code: 'the-code' }],
    ['failed', { error: 'access_denied' }],
    ['failed', { code: 'a wrong code' }],
  ])('is told %s after %j', async (status, parameters) => {
    const { config, answer } = await storeApp();
    const consent = await startConsent(await addSource(config), { returnUrl: RETURN_URL });

    const { headers } = await answer(consent, parameters);

    expect(headers.get('location')).toBe(`${RETURN_URL}&consent=${consent.id}&status=${status}`);
  });

  it('is refused off the list, and without an app', async () => {
    const source = await addSource((await storeApp()).config);
    const plain = await addSource((await startProvider()).config);
    const start = async ({ id }, returnUrl) =>
      (await api.request('POST', `/v1/sources/${id}/consent`, { returnUrl })).status;

    for (const url of [
      'https://product.example.evil.example/',
      'https://product.example@evil.example/',
      'https://user@product.example/',
      'http://product.example/',
      'https://product.example:8443/',
      '//product.example/',
      'javascript:alert(1)',
    ]) {
      expect([url, await start(source, url)]).toEqual([url, 400]);
    }
    expect(await start(plain, RETURN_URL)).toBe(400);
  });

  it("gives way to a page without one, on which the provider's words stay text", async () => {
    const { config, answer } = await storeApp();
    const consent = await startConsent(await addSource(config));

    const headers = { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' };

    const denied = await answer(consent, { error: 'no', error_description: '<script>' }, headers);
    const others = [await answer(consent, undefined, headers)];
    for (const query of ['', '?state=%00']) {
      others.push(await fetch(consent.redirectUri + query, { headers }));
    }

    expect(await denied.text()).toContain('gave no consent: &#60;script&#62;');
    for (const { status, headers } of [denied, ...others]) {
      expect([status, headers.get('content-type')]).toEqual([400, 'text/html; charset=utf-8']);
    }
  });

  it('gives way to text or JSON without one, for a program that asks for no page', async () => {
    const { config, answer } = await storeApp();
    const source = await addSource(config);
    const expired = await startConsent(source);
    await headwater.database.query(
      "UPDATE consents SET expires_at = now() - interval '1 minute' WHERE id = $1",
      [expired.id],
    );

    const denied = await answer(await startConsent(source), { error: 'access_denied' });
    const granted = await answer(await startConsent(source));

    expect(await denied.json()).toMatchObject({ status: 400, code: 'auth' });
    expect(await (await answer(expired)).json()).toMatchObject({ code: 'invalid_state' });
    expect(await granted.text()).toBe('Headwater has access now. You can close this window.');
  });
});

describe('the client', () => {
  it('starts a consent with its options where 0.1.0 took them, or with an idempotency key', async () => {
    const client = createClient(api);
    const { id } = await addSource((await storeApp()).config);
    const retry = () => client.startSourceConsent(id, {}, { idempotencyKey: 'clé' });

    await expect(client.startSourceConsent(id, { signal: AbortSignal.abort() })).rejects.toThrow(
      'aborted',
    );
    expect(await retry()).toEqual(await retry());
  });
});

describe('a source that waits for its first consent', () => {
  it('has no run and raises no alarm, and syncs once it is given', async () => {
    const { config, answer } = await storeApp();
    const events = ['source.needs_attention', 'source.stale', 'source.recovered'];
    const webhook = await api.post('/v1/webhooks', { url: (await startListener()).url, events });
    const source = await addSource(config, { schedule: { every: '1h' } });
    expect(source).toMatchObject({ status: 'needs_consent', lastRun: null, nextRunAt: null });
    expect((await api.sync(source)).error.code).toBe('auth');

    await answer(await startConsent(source));

    await until(async () => (await api.get(`/v1/sources/${source.id}`)).coverage.complete);
    expect(await api.documents(source)).toHaveLength(1);
    expect(await api.list(`/v1/webhooks/${webhook.id}/deliveries`)).toEqual([]);
  });
});

describe('a single-use refresh token', () => {
  async function pasteToken() {
    const { provider, config } = await startProvider();
    provider.refreshToken = `first-token of ${config.url}`;
    return withAuth(config, { refreshToken: provider.refreshToken });
  }

  it('outlasts tests of an unsaved config, at the same time and with a mistake', async () => {
    const config = await pasteToken();

    expect((await testConfig({ ...config, url: `${config.url}-typo` })).ok).toBe(false);
    const tests = await Promise.all([1, 2, 3].map(() => testConfig(config)));

    expect(tests).toEqual(Array(3).fill({ ok: true }));
    const source = await addSource(config);
    expect((await api.sync(source)).status).toBe('succeeded');
    expect((await api.sync(source)).status).toBe('succeeded');
  });

  it('outlasts a test of the config that a source was just saved with', async () => {
    const config = await pasteToken();
    const source = await addSource(config);

    await testConfig(config);

    expect((await api.sync(source)).status).toBe('succeeded');
    expect((await api.sync(source)).status).toBe('succeeded');
  });

  it('outlasts a test of an edit that borrows the other secrets', async () => {
    const config = withAuth(await pasteToken(), { clientSecret: '********' });
    const source = await addSource(withAuth(config, { clientSecret: 'kept', refreshToken: 'old' }));

    await api.post('/v1/connectors/rest/test', { config, sourceId: source.id });
    await api.patch(`/v1/sources/${source.id}`, { config });

    expect((await api.sync(source)).status).toBe('succeeded');
  });
});
