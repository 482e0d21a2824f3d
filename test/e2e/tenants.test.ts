import { randomUUID } from 'node:crypto';
import { Redactor } from '../../src/infra/secrets/redactor.js';
import { Connections } from '../../src/modules/connections/connections.js';
import { allTables } from '../../src/modules/operations/backup/catalog.js';
import { FakeQdrant, QDRANT_KEY } from '../destinations/fake-qdrant.js';
import { StandInEmbedder } from '../destinations/stand-in-embedder.js';
import { startHeadwater } from '../support/headwater.js';
import { serve } from '../support/http-server.js';
import { memoryConnectors } from '../support/memory-connector.js';
import { startProvider } from '../support/oauth-provider.js';
import { ageBlobs, blobFiles, originalsOf, page } from '../support/originals.js';
import { atEnd, scratchFolder } from '../support/scratch.js';
import { until } from '../support/until.js';

const OPERATOR_KEY = 'an operator key that only tests use';

let headwater, api, operator, folder, listener, destination;
const heard = [];
beforeAll(async () => {
  folder = scratchFolder({ 'shared/a.html': page('Both have this.') });
  headwater = await startHeadwater({
    HEADWATER_OPERATOR_KEY: OPERATOR_KEY,
    HEADWATER_ALLOWED_HOSTS: '127.0.0.1',
    HEADWATER_FOLDER_ROOTS: folder,
    HEADWATER_HOST_IDENTITY: 'true',
  });
  api = headwater.api;
  operator = api.as(OPERATOR_KEY);
  listener = await serve(({ path }) => {
    heard.push(path);
    return { json: [{ id: 1, title: 'A note' }] };
  });
  const [qdrant, embedder] = [new FakeQdrant(), await new StandInEmbedder().start()];
  await qdrant.start((handler) => handler);
  for (const server of [listener, qdrant.server, embedder.server]) atEnd(() => server.close());
  const config = { url: qdrant.server.url, apiKey: QDRANT_KEY, collection: 'chunks' };
  destination = { type: 'qdrant', config, embedding: embedder.config };
});

async function addTenant(rights = {}) {
  const once = operator.with({ 'idempotency-key': randomUUID() });
  const tenant = await once.post('/v1/tenants', { name: randomUUID(), ...rights });
  return { tenant, admin: api.as(tenant.adminKey) };
}

const testConfig = (admin, type, config) => admin.post(`/v1/connectors/${type}/test`, { config });
const addSource = (admin, type, config) =>
  admin.post('/v1/sources', { type, config, schedule: null });

describe('the tenants', () => {
  it('are listed with their rights, and have names of their own', async () => {
    const { tenant } = await addTenant({ allowedHosts: ['wiki.internal'] });
    const { adminKey, ...shown } = tenant;

    const listed = await operator.list('/v1/tenants', { limit: '1' });

    expect(listed).toContainEqual({ ...shown, folderRoots: [], hostIdentity: false });
    expect(listed).toContainEqual(
      expect.objectContaining({ name: 'default', folderRoots: [folder] }),
    );
    for (const name of [tenant.name, 'default']) {
      expect((await operator.request('POST', '/v1/tenants', { name })).status).toBe(409);
    }
    expect((await api.as(adminKey).request('GET', '/v1/tenants')).status).toBe(403);
  });

  it('refuse rights that mean nothing, and the deletion of the default one', async () => {
    const body = { name: 'n', folderRoots: ['docs'], allowedHosts: ['https://wiki.internal'] };
    const { id } = (await operator.list('/v1/tenants')).find(({ name }) => name === 'default');

    const { errors } = (await operator.request('POST', '/v1/tenants', body)).body;

    expect(errors.map(({ path }) => path)).toEqual(['folderRoots.0', 'allowedHosts.0']);
    expect((await operator.request('DELETE', `/v1/tenants/${id}`)).status).toBe(409);
  });
});

describe("a tenant's rights", () => {
  it('hold for all that it can aim, whatever the settings allow', async () => {
    const { admin } = await addTenant();
    const url = `${listener.url}/forbidden`;
    const auth = { type: 'oauth2', clientId: 'c', tokenUrl: url, authorizationUrl: url };
    const consent = await admin.post('/v1/connectors/rest/consent', { config: { url, auth } });
    const state = new URL(consent.url).searchParams.get('state');
    await fetch(`${consent.redirectUri}?code=c&state=${state}`);

    const errors = [
      (await admin.get(`/v1/consents/${consent.id}`)).error,
      (await testConfig(admin, 'rest', { url })).error,
      (await testConfig(admin, 'rest', { url, auth: { ...auth, refreshToken: 'token' } })).error,
      (await admin.sync(await addSource(admin, 'rest', { url }))).error,
      (await testConfig(admin, 'folder', { path: folder })).error,
    ];

    expect(errors.map(({ code }) => code)).toEqual(Array(errors.length).fill('blocked'));
    for (const { message } of errors)
      expect(message).toMatch(/tenant's (allowedHosts|folderRoots)/);
    await expect(admin.post('/v1/webhooks', { url })).rejects.toThrow(
      /a private address.*tenant's allowedHosts/,
    );
    expect(heard).not.toContain('/forbidden');
  });

  it("give a connector the host's identity only where the tenant has it", async () => {
    const isGiven = async (rights) => {
      const { tenant } = await addTenant(rights);
      let given;
      async function connect(_config, context) {
        given = context.hostIdentity;
        return {};
      }
      const target = {
        tenantId: tenant.id,
        connector: { ...memoryConnectors[0], connect },
        config: {},
        grants: {},
      };
      const use = { signal: new AbortController().signal, redactor: new Redactor() };
      await headwater.app.get(Connections).use(target, use, async () => undefined);
      return given;
    };

    expect([await isGiven({}), await isGiven({ hostIdentity: true })]).toEqual([false, true]);
  });

  it.each(['config', 'embedding'])(
    'hold for a destination whose %s alone is allowed',
    async (part) => {
      const { admin } = await addTenant({ allowedHosts: [new URL(destination[part].url).host] });
      const { id } = await admin.post('/v1/destinations', { ...destination, paused: true });

      expect((await admin.post(`/v1/destinations/${id}/test`)).error.code).toBe('blocked');
    },
  );

  it('open what it was given, and no more', async () => {
    const own = scratchFolder({ 'a.md': 'Own' });
    const { admin } = await addTenant({
      folderRoots: [own],
      allowedHosts: [new URL(listener.url).host],
    });
    const other = await startProvider();

    expect(await testConfig(admin, 'rest', { url: listener.url })).toEqual({ ok: true });
    expect(await testConfig(admin, 'folder', { path: own })).toEqual({ ok: true });
    expect((await testConfig(admin, 'rest', { url: other.config.url })).error.code).toBe('blocked');
    expect((await testConfig(api, 'folder', { path: own })).error.code).toBe('blocked');
  });
});

describe('deleting a tenant', () => {
  /** These hold nothing of a tenant. */
  const SHARED_TABLES = [
    'chores',
    'config_leases',
    'feed_epochs',
    'headwater_keyring',
    'migrations',
    'workers',
  ];

  async function countRows() {
    const { database } = headwater;
    const counts = {};
    for (const { name } of await allTables(database)) {
      if (SHARED_TABLES.includes(name)) continue;
      counts[name] = (await database.query(`SELECT count(*) FROM ${name}`))[0].count;
    }
    return counts;
  }

  /** Rows that would take OCR, a second worker, a directory of groups or a held deletion to make. */
  async function addCostlyRows({ id }) {
    for (const text of [
      `INSERT INTO ocr_pages SELECT tenant_id, 'hash', 'eng', 1, 'Text', NULL, 1, now() FROM sources WHERE id = $1`,
      `INSERT INTO extraction_jobs (id, tenant_id, source_id, team, request, wanted_until)
       SELECT 'job', tenant_id, id, 'team', '', 'infinity' FROM sources WHERE id = $1`,
      `INSERT INTO source_groups (source_id, name, read_at) VALUES ($1, 'staff', now())`,
      `INSERT INTO memberships (source_id, name, member) VALUES ($1, 'staff', 'user:a@example.com')`,
      `INSERT INTO absences (document_id, source_id, reason) VALUES (gen_random_uuid(), $1, 'absent')`,
    ]) {
      await headwater.database.query(text, [id]);
    }
  }

  async function useEverything(admin, own) {
    await admin.post('/v1/webhooks', { url: listener.url });
    const { config, provider } = await startProvider();
    const { clientId, tokenUrl, authorizationUrl } = config.auth;
    const app = await admin.post('/v1/oauth-apps', { clientId, tokenUrl, authorizationUrl });
    const auth = { type: 'oauth2', app: app.id };
    provider.refreshToken = 'pasted';
    await testConfig(admin, 'rest', { ...config, auth: { ...auth, refreshToken: 'pasted' } });
    await admin.post('/v1/connectors/rest/consent', { config });
    await addSource(admin, 'rest', { ...config, auth });

    await admin.sync(await addSource(admin, 'folder', { path: `${folder}/shared` }));
    const source = await addSource(admin, 'folder', { path: own });
    await admin.with({ 'idempotency-key': 'k' }).post(`/v1/sources/${source.id}/push-url`);
    await admin.sync(source);
    await addCostlyRows(source);
    const uploads = await addSource(admin, 'upload', {});
    await admin.call('PUT', `/v1/sources/${uploads.id}/documents/a.md?wait=30`, 'Uploaded');
    await admin.sync(await addSource(admin, 'web', { url: listener.url }));
    const { id } = await admin.post('/v1/destinations', destination);
    await until(async () => (await admin.get(`/v1/destinations/${id}`)).counts.embedded > 0);
    await admin.patch('/v1/knowledge-bases/default', { search: true });
    await until(async () => (await admin.post('/v1/search', { query: 'confidential' })).data[0]);
  }

  it('leaves every table and the originals as they were before it, and harms no other', async () => {
    const kept = await addSource(api, 'folder', { path: `${folder}/shared` });
    await api.sync(kept);
    const [rowsBefore, filesBefore] = [await countRows(), blobFiles(headwater.env)];
    const own = scratchFolder({
      'a.html': page('Confidential'),
      'large.md': 'Long text. '.repeat(7000),
    });
    const { tenant, admin } = await addTenant({
      folderRoots: [own, folder],
      allowedHosts: ['127.0.0.1'],
    });
    await useEverything(admin, own);
    const rowsInUse = await countRows();
    expect(blobFiles(headwater.env)).toHaveLength(filesBefore.length + 2);

    await operator.delete(`/v1/tenants/${tenant.id}`);

    expect((await admin.request('GET', '/v1/sources')).status).toBe(401);
    await until(async () => (await countRows())['tenants'] === rowsBefore['tenants']);
    expect(await countRows()).toEqual(rowsBefore);
    expect(blobFiles(headwater.env)).toEqual(filesBefore);
    expect(await originalsOf(api, kept)).toEqual({ 'a.html': page('Both have this.') });
    expect((await operator.request('DELETE', `/v1/tenants/${tenant.id}`)).status).toBe(404);
    // A table that this test leaves empty proves nothing, so a new one must be filled above.
    const untried = Object.keys(rowsInUse).filter((name) => rowsInUse[name] === rowsBefore[name]);
    expect(untried).toEqual([]);
  });

  it('removes the originals of its earlier versions and deleted sources too', async () => {
    const filesBefore = blobFiles(headwater.env);
    const { tenant, admin } = await addTenant();
    const { id } = await addSource(admin, 'upload', {});
    for (const text of ['Draft', 'Final']) {
      await admin.call('PUT', `/v1/sources/${id}/documents/a.md?wait=30`, text);
    }
    await admin.delete(`/v1/sources/${id}`);
    await ageBlobs(headwater);
    await addTenant({ name: `deleting ${tenant.id}` });
    expect(blobFiles(headwater.env)).toHaveLength(filesBefore.length + 2);

    await operator.delete(`/v1/tenants/${tenant.id}`);

    expect(blobFiles(headwater.env)).toEqual(filesBefore);
  });
});
