import { setTimeout as sleep } from 'node:timers/promises';
import sodium from 'libsodium-wrappers';
import { KeysService } from '../../src/modules/auth/keys.service.js';
import { TenantsService } from '../../src/modules/auth/tenants.service.js';
import { register } from '../../src/cli/register.js';
import { LocationDryRun } from '../../src/modules/sources/location-dry-run.js';
import { startHeadwater } from '../support/headwater.js';
import { startProvider } from '../support/oauth-provider.js';

let headwater, api;
beforeAll(async () => {
  headwater = await startHeadwater({ HEADWATER_ALLOWED_HOSTS: '127.0.0.1' });
  api = headwater.api;
});

const addSource = (config) => api.post('/v1/sources', { type: 'rest', config, schedule: null });
const startConsent = (source) => api.post(`/v1/sources/${source.id}/consent`);
const statusOf = async (source) => (await api.get(`/v1/sources/${source.id}`)).status;

describe('OAuth consent', () => {
  it('gives a source its token, which rotates from run to run until it is revoked', async () => {
    const { provider, answer, config } = await startProvider();
    const source = await addSource(config);
    await api.sync(source);
    expect(await statusOf(source)).toBe('needs_consent');

    expect((await answer(await startConsent(source))).status).toBe(200);

    expect(await statusOf(source)).toBe('idle');
    expect((await api.sync(source)).counts.added).toBe(1);
    expect((await api.sync(source)).status).toBe('succeeded');
    provider.refreshToken = 'revoked';
    expect((await api.sync(source)).error.code).toBe('auth');
    expect([await statusOf(source), (await api.documents(source)).length]).toEqual([
      'needs_consent',
      1,
    ]);
  });

  it('does not give its token to a source whose client has changed meanwhile', async () => {
    const { answer, config } = await startProvider();
    const source = await addSource(config);
    const consent = await startConsent(source);
    const auth = { ...config.auth, clientId: 'another-client' };
    await api.patch(`/v1/sources/${source.id}`, { config: { auth } });

    await answer(consent);

    expect(await api.get(`/v1/consents/${consent.id}`)).toMatchObject({
      status: 'failed',
      error: { message: expect.stringContaining('auth.clientId has changed') },
    });
    expect(await statusOf(source)).toBe('needs_consent');
  });

  it('loses no single-use token to connections that refresh at the same time', async () => {
    const { answer, config } = await startProvider();
    const source = await addSource(config);
    await answer(await startConsent(source));
    const draft = { sourceId: source.id, config };

    const tests = await Promise.all([
      ...[1, 2, 3].map(() => api.post(`/v1/sources/${source.id}/test`)),
      ...[1, 2, 3].map(() => api.post('/v1/connectors/rest/test', draft)),
    ]);

    expect(tests).toEqual(Array(6).fill({ ok: true }));
    expect((await api.sync(source)).status).toBe('succeeded');
  });

  it('can come before the source is saved, and shows the token to nobody', async () => {
    const { answer, config } = await startProvider();
    const consent = await api.post('/v1/connectors/rest/consent', { config });
    const waiting = api.get(`/v1/consents/${consent.id}?wait=60`);
    await answer(consent);
    const { refreshToken } = await waiting;
    const granted = { ...config, auth: { ...config.auth, refreshToken } };
    const diverted = {
      ...granted,
      auth: { ...granted.auth, tokenUrl: 'https://elsewhere.invalid/token' },
    };

    expect(refreshToken).toBe(`consent:${consent.id}`);
    expect(
      (await api.request('POST', '/v1/connectors/rest/test', { config: diverted })).status,
    ).toBe(400);
    expect(await api.post('/v1/connectors/rest/test', { config: granted })).toEqual({ ok: true });
    expect((await api.sync(await addSource(granted))).counts.added).toBe(1);
  });

  it('keeps the token that the provider is handing out while the run is cancelled', async () => {
    const { provider, config } = await startProvider();
    provider.refreshToken = 'first-token';
    const auth = { ...config.auth, refreshToken: 'first-token' };
    const source = await addSource({ ...config, auth });
    provider.beforeAnswer = async () => {
      provider.beforeAnswer = undefined;
      const { lastRun } = await api.get(`/v1/sources/${source.id}`);
      await api.post(`/v1/runs/${lastRun.id}/cancel`);
      // A worker learns of a cancel at its next heartbeat, which is each second.
      await sleep(2000);
    };

    expect((await api.sync(source)).status).toBe('cancelled');
    expect(await api.sync(source)).toMatchObject({ status: 'succeeded', error: null });
  });

  it("loses no single-use token to the command line's dry runs, before or after a sync", async () => {
    const { provider, config } = await startProvider();
    provider.refreshToken = 'first-token';
    const auth = { ...config.auth, refreshToken: 'first-token' };
    const source = { type: 'rest', config: { ...config, auth } };
    const origin = { location: 'a tried file', grants: {} };
    const tenantId = await headwater.app.get(TenantsService).ensure();
    const conduct = { options: {}, signal: new AbortController().signal, log() {} };
    const dry = () => headwater.app.get(LocationDryRun).perform(tenantId, source, origin, conduct);
    const real = async () => {
      const { sourceId } = await register(headwater, { source, ...origin }, { scheduled: false });
      return api.sync({ id: sourceId });
    };

    for (const run of [dry, real, dry, real]) expect((await run()).status).toBe('succeeded');
  });

  it("keeps a rotated token when the command line gives the source's first one again", async () => {
    const { provider, config } = await startProvider();
    provider.refreshToken = 'first-token';
    const auth = { ...config.auth, refreshToken: 'first-token' };
    const give = (more) => {
      const source = { type: 'rest', config: { ...config, auth, ...more } };
      return register(headwater, { source, location: 'a file', grants: {} }, { scheduled: false });
    };
    const source = { id: (await give({})).sourceId };
    await api.sync(source);

    await give({ titleField: 'id' });

    expect((await api.sync(source)).status).toBe('succeeded');
    expect(await api.documents(source)).toMatchObject([{ title: '1' }]);
  });

  it('takes each state once, and none that it did not give out', async () => {
    const { provider, answer, config } = await startProvider();
    const consent = await startConsent(await addSource(config));
    await answer(consent);

    expect((await answer(consent)).status).toBe(400);
    expect((await fetch(`${consent.redirectUri}?code=the-code&state=forged`)).status).toBe(400);
    expect(provider.issued).toBe(1);
  });

  it('says why when the person declines', async () => {
    const { answer, config } = await startProvider();
    const consent = await startConsent(await addSource(config));

    await answer(consent, { error: 'access_denied' });

    expect(await api.get(`/v1/consents/${consent.id}`)).toMatchObject({
      status: 'failed',
      error: { code: 'auth', message: 'The provider gave no consent: access_denied' },
    });
  });
});

describe('a sealed secret', () => {
  async function seal(text, client = api) {
    await sodium.ready;
    const { publicKey } = await client.get('/v1/sealing-key');
    const box = sodium.crypto_box_seal(text, Uint8Array.from(Buffer.from(publicKey, 'base64')));
    return `sealed:${Buffer.from(box).toString('base64')}`;
  }

  it('reaches the connector as plain text', async () => {
    const { source, remote } = await headwater.addSource();
    let received;
    remote.onTest = ({ password }) => void (received = password);

    await api.patch(`/v1/sources/${source.id}`, { config: { password: await seal('pässword') } });
    await api.post(`/v1/sources/${source.id}/test`);

    expect(received).toBe('pässword');
  });

  it("is refused in a field that is shown again, and when sealed for another tenant's key", async () => {
    const keys = headwater.app.get(KeysService);
    const other = api.as(
      (
        await keys.create(await headwater.app.get(TenantsService).ensure('other'), {
          name: 'k',
          role: 'admin',
        })
      ).key,
    );
    const refusal = async (config) =>
      (
        await api.request('POST', '/v1/sources', {
          type: 'memory',
          config: { remote: 'r', ...config },
        })
      ).body.detail;

    expect(await refusal({ note: await seal('pässword') })).toBe(
      'config.note: This field is not a secret, so it cannot take a sealed value',
    );
    expect(await refusal({ password: await seal('pässword', other) })).toMatch(
      /^config.password: The sealed secret cannot be decrypted/,
    );
  });
});

describe("a service account's key file", () => {
  it('can be given as the object that it is', async () => {
    const auth = { type: 'serviceAccount', key: { client_email: 'robot@example.com' } };
    const source = await addSource({ url: 'http://127.0.0.1/never-synced', auth });

    expect(source.config.auth).toEqual({ type: 'serviceAccount', key: '********' });
  });
});
