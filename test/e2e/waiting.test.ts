import { Notifications } from '../../src/infra/database/notifications.js';
import { startHeadwater } from '../support/headwater.js';
import { serve } from '../support/http-server.js';
import { atEnd } from '../support/scratch.js';
import { until } from '../support/until.js';

let headwater, api;
let waiters = 0;
beforeAll(async () => {
  headwater = await startHeadwater({ HEADWATER_ALLOWED_HOSTS: '127.0.0.1' });
  api = headwater.api;
  const notifications = headwater.app.get(Notifications);
  const waitFor = notifications.waitFor.bind(notifications);
  notifications.waitFor = (...parameters) => {
    waiters += 1;
    return waitFor(...parameters).finally(() => (waiters -= 1));
  };
});

function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

describe('500 waiting feed readers', () => {
  it('all get a change, through half of the pool', async () => {
    const { source, remote } = await headwater.addSource({ 'a.md': 'A' });
    const { key } = await api.post('/v1/keys', { role: 'reader' });
    const { database } = headwater;
    const snapshot = database.snapshot.bind(database);
    const reads = { open: 0, most: 0 };
    database.snapshot = (work) => {
      reads.most = Math.max(reads.most, ++reads.open);
      return snapshot(work).finally(() => (reads.open -= 1));
    };
    const path = `/v1/changes?knowledgeBase=${remote.name}&wait=60`;
    const waiting = Array.from({ length: 500 }, (_, n) =>
      api.as(key).request('GET', `${path}&limit=${1 + (n % 50)}`),
    );
    await until(() => waiters === 500);

    await api.sync(source);

    const answers = await Promise.all(waiting);
    const served = answers.filter(({ status, body }) => status === 200 && body.data.length === 1);
    expect(served).toHaveLength(500);
    expect(reads.most).toBeLessThanOrEqual(6);
  });
});

describe('a key that is revoked while its request waits', () => {
  /** The status of a request whose key goes between `isWaiting` and `finish`. */
  async function statusAfterRevoking(method, path, isWaiting, finish) {
    const { id, key } = await api.post('/v1/keys', { role: 'admin' });
    const waiting = api.as(key).request(method, path);
    await until(isWaiting);
    await api.delete(`/v1/keys/${id}`);
    await finish();
    return (await waiting).status;
  }

  it('gets no change from the feed', async () => {
    const { source, remote } = await headwater.addSource({ 'a.md': 'A' });
    const path = `/v1/changes?knowledgeBase=${remote.name}&wait=60`;
    const sync = () => api.sync(source);

    expect(await statusAfterRevoking('GET', path, () => waiters === 1, sync)).toBe(401);
  });

  it('gets neither the end of a run nor the result of a test', async () => {
    let answer = gate();
    const server = await serve(() => answer.opened.then(() => ({ json: [] })));
    atEnd(server.close);
    const config = { url: server.url, idField: 'id' };
    const source = await api.post('/v1/sources', { type: 'rest', config, schedule: null });
    const finish = () => answer.open();
    const isAsked = () => server.requests.length > 0;
    const testPath = `/v1/sources/${source.id}/test`;
    expect(await statusAfterRevoking('POST', testPath, isAsked, finish)).toBe(401);

    answer = gate();
    const run = await api.post(`/v1/sources/${source.id}/sync`);
    const runPath = `/v1/runs/${run.id}?wait=60`;
    expect(await statusAfterRevoking('GET', runPath, () => waiters === 1, finish)).toBe(401);
  });
});

describe('a token endpoint that hangs', () => {
  /** Each refresh token works once, and its successor has a plus more. */
  async function startProvider() {
    const answer = gate();
    const spent = [];
    const server = await serve(async ({ path, form: { refresh_token: token } }) => {
      if (path !== '/token') return { json: [{ id: 1 }] };
      if (spent.includes(token)) return { status: 400, json: { error: 'invalid_grant' } };
      spent.push(token);
      await answer.opened;
      return { json: { access_token: 'access', refresh_token: `${token}+` } };
    });
    atEnd(server.close);
    const auth = { type: 'oauth2', clientId: 'app', tokenUrl: `${server.url}/token` };
    async function addSource(refreshToken) {
      const config = { url: server.url, idField: 'id', auth: { ...auth, refreshToken } };
      const { id } = await api.post('/v1/sources', { type: 'rest', config, schedule: null });
      return `/v1/sources/${id}`;
    }
    return { answer, spent, auth, addSource };
  }

  it('holds no connection, so that more sources than the pool has can wait for it', async () => {
    const { answer, spent, addSource } = await startProvider();
    const paths = await Promise.all(Array.from({ length: 16 }, (_, n) => addSource(`token-${n}`)));
    const tests = paths.map((path) => api.post(`${path}/test`));
    await until(() => spent.length === 16);

    await api.get('/v1/changes');
    await api.post(`${paths[0]}/pause`);
    await api.delete(paths[1]);
    answer.open();

    expect((await Promise.all(tests)).filter(({ ok }) => ok)).toHaveLength(15);
  });

  it('loses neither the new token nor an edit that is made meanwhile', async () => {
    const { answer, spent, addSource } = await startProvider();
    const path = await addSource('first');
    const tests = [1, 2].map(() => api.post(`${path}/test`));
    await until(() => spent.length > 0);

    await api.patch(path, { config: { titleField: 'id' } });
    answer.open();

    expect(await Promise.all(tests)).toEqual([{ ok: true }, { ok: true }]);
    expect(spent).toEqual(['first', 'first+']);
    expect((await api.get(path)).config.titleField).toBe('id');
  });

  it('does not overwrite a token that a person enters meanwhile', async () => {
    const { answer, spent, auth, addSource } = await startProvider();
    const path = await addSource('first');
    const test = api.post(`${path}/test`);
    await until(() => spent.length > 0);

    await api.patch(path, { config: { auth: { ...auth, refreshToken: 'entered' } } });
    answer.open();
    await test;

    expect(await api.post(`${path}/test`)).toEqual({ ok: true });
    expect(spent).toEqual(['first', 'entered']);
  });

  it('is asked again once the lease of a dead worker has expired', async () => {
    const { answer, addSource } = await startProvider();
    const path = await addSource('first');
    answer.open();
    await headwater.database.query(
      "INSERT INTO config_leases VALUES ($1, gen_random_uuid(), now() + interval '100 ms')",
      [path.split('/').at(-1)],
    );

    expect(await api.post(`${path}/test`)).toEqual({ ok: true });
  });
});
