import { Webhook } from 'standardwebhooks';
import { KeysService } from '../../src/modules/auth/keys.service.js';
import { TenantsService } from '../../src/modules/auth/tenants.service.js';
import { ConnectorError, ConsentError } from '../../src/base/errors.js';
import { secondsToNextAttempt } from '../../src/modules/webhooks/back-off.js';
import { DeliveriesRepository } from '../../src/modules/webhooks/deliveries.repository.js';
import { freePort } from '../support/free-port.js';
import { startHeadwater } from '../support/headwater.js';
import { serve } from '../support/http-server.js';
import { atEnd } from '../support/scratch.js';
import { until } from '../support/until.js';

const LOOPBACK = { HEADWATER_ALLOWED_HOSTS: '127.0.0.1' };
const numbered = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`${n}.md`, `Text ${n}`]));

let headwater;
let api;

beforeAll(async () => {
  headwater = await startHeadwater(LOOPBACK);
  ({ api } = headwater);
});

/** A webhook for the source's knowledge base, with a receiver whose `answer` a test may change. */
async function listen({ knowledgeBase }, events?, through = api) {
  const receiver = { answer: (_request) => ({ status: 204 }) };
  const { url, requests, close } = await serve((request) => receiver.answer(request));
  atEnd(close);
  const webhook = await through.post('/v1/webhooks', { url, events, knowledgeBase });
  const path = `/v1/webhooks/${webhook.id}`;
  const verified = ({ text, headers }) => new Webhook(webhook.secret).verify(text, headers);
  const log = (query?) => through.list(`${path}/deliveries`, query);
  return Object.assign(receiver, {
    ...{ webhook, path, requests, log },
    events: (count) => until(() => requests.length >= count && requests.map(verified)),
    settled: () => until(async () => (await log({ status: 'pending' })).length === 0),
    firstFault: () => until(async () => (await log()).find(({ error }) => error)),
  });
}

const skipBackOff = ({ webhook }) =>
  headwater.database.query(
    "UPDATE deliveries SET next_attempt_at = now() WHERE webhook_id = $1 AND status = 'pending'",
    [webhook.id],
  );

describe('events', () => {
  it("tell of changes and of the run's end, signed as Standard Webhooks verifies", async () => {
    const { source } = await headwater.addSource(numbered(2));
    const receiver = await listen(source);

    const run = await api.sync(source);

    const { knowledgeBase, id: sourceId, name: sourceName } = source;
    const timestamp = expect.stringMatching(/^\d{4}-.*Z$/);
    expect(await receiver.events(2)).toEqual(
      expect.arrayContaining([
        { type: 'changes.ready', timestamp, data: { knowledgeBase } },
        { type: 'run.ended', timestamp, data: { knowledgeBase, sourceId, sourceName, run } },
      ]),
    );
  });

  it('tell of no changes where there are none, nor of another knowledge base', async () => {
    const { source } = await headwater.addSyncedSource(numbered(2));
    const receiver = await listen(source);

    await headwater.addSyncedSource(numbered(1));
    const run = await api.sync(source);

    expect(run.counts.unchanged).toBe(2);
    expect(await receiver.log()).toMatchObject([{ type: 'run.ended', data: { run } }]);
  });

  it('tell of the deletions of a source that is removed', async () => {
    const { source } = await headwater.addSyncedSource(numbered(2));
    const receiver = await listen(source);

    await api.delete(`/v1/sources/${source.id}`);

    expect(await receiver.events(1)).toMatchObject([{ type: 'changes.ready' }]);
  });

  it('tell of held deletions when there are more, and not at every run', async () => {
    const { source, remote } = await headwater.addSyncedSource(numbered(30));
    const receiver = await listen(source, ['deletions.held']);

    for (let n = 0; n < 20; n += 1) remote.remove(`${n}.md`);
    const first = await api.sync(source);
    await api.sync(source);
    remote.remove('20.md');
    const third = await api.sync(source);

    expect((await receiver.log()).map(({ data }) => data)).toMatchObject([
      { runId: third.id, held: 21 },
      { runId: first.id, held: 20 },
    ]);
  });

  it('tell of a source in trouble once for each time it gets there', async () => {
    const { source, remote } = await headwater.addSource(numbered(1));
    const receiver = await listen(source, ['source.needs_attention']);
    const down = new ConnectorError('unreachable', 'It is down.');

    for (const fault of [down, down, undefined, down, new ConsentError('Revoked.')]) {
      remote.beforePage = () => fault && Promise.reject(fault);
      await api.sync(source);
    }

    expect((await receiver.log()).map(({ data }) => data).reverse()).toMatchObject([
      { status: 'failing', error: { code: 'unreachable', message: 'It is down.' } },
      { status: 'failing' },
      { status: 'needs_consent' },
    ]);
  });
});

describe('delivery', () => {
  it('is tried again with the same id and body, and logged', async () => {
    const { source } = await headwater.addSource();
    const receiver = await listen(source, ['run.ended']);
    receiver.answer = () => ({ status: 503, headers: { 'retry-after': 900 }, body: 'Private' });

    await api.sync(source);
    const waiting = await receiver.firstFault();
    receiver.answer = () => ({ status: 200, body: 'x'.repeat(3_000_000) });
    await skipBackOff(receiver);
    await receiver.settled();

    expect(waiting).toMatchObject({ status: 'pending', attempts: 1, responseStatus: 503 });
    expect(JSON.stringify(waiting)).not.toContain('Private');
    const waitMs = Date.parse(waiting.nextAttemptAt) - Date.parse(waiting.lastAttemptAt);
    expect(waitMs).toBeGreaterThanOrEqual(900_000);
    const [first, second] = await receiver.events(2);
    expect(second).toEqual(first);
    expect(receiver.requests.map(({ headers }) => headers['webhook-id'])).toEqual([
      waiting.id,
      waiting.id,
    ]);
    expect(await receiver.log()).toMatchObject([{ status: 'delivered', attempts: 2, error: null }]);
  });

  it('backs off for about a day, and ends at once on 410', () => {
    const fault = { error: { code: 'remote', message: '' } };
    const waits = Array.from({ length: 30 }, (_, n) => secondsToNextAttempt(n + 1, fault));

    expect(waits.slice(0, 7)).toEqual([5, 30, 120, 600, 1800, 3600, 3600]);
    expect(waits.indexOf(null)).toBe(29);
    expect(secondsToNextAttempt(1, { ...fault, retryAfterMs: 1e12 })).toBe(3600);
    expect(secondsToNextAttempt(1, { ...fault, responseStatus: 410 })).toBeNull();
  });

  it('joins changes to one under way, and follows it with one more', async () => {
    const { source, remote } = await headwater.addSyncedSource(numbered(1));
    const receiver = await listen(source, ['changes.ready']);
    receiver.answer = () => ({ status: 503, headers: { 'retry-after': 900 } });

    for (const text of ['One', 'Two', 'Three']) {
      remote.put('0.md', text);
      await api.sync(source);
      await receiver.firstFault();
    }
    expect(await receiver.log()).toHaveLength(1);
    receiver.answer = () => ({ status: 204 });
    await api.post(`${receiver.path}/test`);
    await receiver.settled();

    expect(await receiver.log()).toMatchObject([
      { type: 'changes.ready', status: 'delivered', attempts: 1 },
      { type: 'webhook.test' },
      { type: 'changes.ready', status: 'delivered', attempts: 2 },
    ]);
  });

  it('lets a silent receiver hold up no run, no other receiver and not its own removal', async () => {
    const { source } = await headwater.addSource(numbered(1));
    const silent = await listen(source);
    silent.answer = () => new Promise(() => undefined);
    const other = await listen(source, ['run.ended']);
    await api.sync(source);
    await silent.events(1);

    await api.sync(source);
    await api.sync(source);

    expect(await other.events(3)).toHaveLength(3);
    expect(silent.requests).toHaveLength(1);
    expect((await silent.log()).filter(({ error }) => error)).toEqual([]);
    await api.delete(silent.path);
    expect((await api.sync(source)).status).toBe('succeeded');
  });

  it('sends each event once among several workers, and survives the stop of one', async () => {
    const front = await startHeadwater(LOOPBACK, { api: true, worker: false });
    const startWorker = () => startHeadwater(front.env, { api: false, worker: true });
    const first = await startWorker();
    const { source } = await front.addSource();
    const receiver = await listen(source, ['run.ended'], front.api);
    receiver.answer = () => new Promise(() => undefined);
    for (let n = 0; n < 6; n += 1) await front.api.sync(source);
    await receiver.events(1);

    await first.stop();
    receiver.answer = () => ({ status: 204 });
    await Promise.all([startWorker(), startWorker()]);
    await receiver.settled();

    const [cutShort, ...ids] = receiver.requests.map(({ headers }) => headers['webhook-id']);
    expect(ids).toEqual((await receiver.log()).map(({ id }) => id).reverse());
    expect(ids).toHaveLength(6);
    expect(ids).toContain(cutShort);
  });

  it('is cleared from the log after a week', async () => {
    const receiver = await listen({ knowledgeBase: 'unused' });
    const old = await api.post(`${receiver.path}/test`);
    const recent = await api.post(`${receiver.path}/test`);
    await headwater.database.query(
      "UPDATE deliveries SET created_at = now() - interval '8 days' WHERE id = $1",
      [old.id],
    );

    await headwater.app.get(DeliveriesRepository).deleteOld(headwater.database);

    expect(await receiver.log()).toEqual([recent]);
  });
});

describe('webhooks', () => {
  it('show their secret once, and store it encrypted', async () => {
    const { webhook } = await listen({ knowledgeBase: 'unused' });
    const { secret, ...shown } = webhook;

    expect(await api.list('/v1/webhooks', { limit: '2' })).toContainEqual(shown);
    const stored = await headwater.database.query('SELECT * FROM webhooks');
    expect(JSON.stringify(stored)).not.toContain(secret.slice('whsec_'.length));
  });

  it('report a test that meets a redirect or a closed port', async () => {
    const receiver = await listen({ knowledgeBase: 'unused' });
    receiver.answer = () => ({ status: 307, headers: { location: '/elsewhere' } });
    const url = `http://127.0.0.1:${await freePort()}`;
    const dead = await api.post('/v1/webhooks', { url, knowledgeBase: 'unused' });

    const redirected = await api.post(`${receiver.path}/test`);
    const refused = await api.post(`/v1/webhooks/${dead.id}/test`);

    expect(redirected).toMatchObject({ status: 'failed', responseStatus: 307 });
    expect(await api.list('/v1/webhooks')).toContainEqual(
      expect.objectContaining({ id: dead.id, error: refused.error }),
    );
    expect(await receiver.events(1)).toMatchObject([{ type: 'webhook.test' }]);
    expect(refused).toMatchObject({ status: 'failed', error: { code: 'unreachable' } });
  });

  it('are not taken to fail when the caller of a test hangs up', async () => {
    const receiver = await listen({ knowledgeBase: 'unused' });
    const hangup = new AbortController();
    receiver.answer = () => new Promise(() => hangup.abort());
    const headers = { authorization: `Bearer ${api.key}` };
    const request = { method: 'POST', headers, signal: hangup.signal };

    await expect(fetch(`${api.url}${receiver.path}/test`, request)).rejects.toThrow();
    await receiver.firstFault();

    expect(await api.list('/v1/webhooks')).toContainEqual(
      expect.objectContaining({ id: receiver.webhook.id, error: null }),
    );
  });

  it('pass the address guard when they are created, and at each delivery', async () => {
    const receiver = await listen({ knowledgeBase: 'unused' });
    const strict = await startHeadwater(
      { ...headwater.env, HEADWATER_ALLOWED_HOSTS: '' },
      { api: true, worker: false },
    );

    const created = await strict.api.request('POST', '/v1/webhooks', { url: receiver.webhook.url });
    const tested = await strict.api.post(`${receiver.path}/test`);

    expect(created.body.errors).toEqual([
      { path: 'url', message: expect.stringContaining('HEADWATER_ALLOWED_HOSTS') },
    ]);
    expect(tested.error.code).toBe('blocked');
    expect(receiver.requests).toEqual([]);
  });

  it.each([
    ['url', { url: 'receiver' }],
    ['url', { url: 'ftp://127.0.0.1/' }],
    ['url', { url: 'http://user:password@127.0.0.1/' }],
    ['events', { url: 'http://127.0.0.1/', events: [] }],
    ['events.0', { url: 'http://127.0.0.1/', events: ['run.started'] }],
  ])('are refused with a bad %s', async (path, body) => {
    const answer = await api.request('POST', '/v1/webhooks', body);

    expect(answer).toMatchObject({ status: 400, body: { errors: [{ path }] } });
  });

  it('belong to one tenant, which may have fifty', async () => {
    const keys = headwater.app.get(KeysService);
    const { key } = await keys.create(await headwater.app.get(TenantsService).ensure('other'), {
      name: 'a',
      role: 'admin',
    });
    const stranger = api.as(key);
    const { source } = await headwater.addSource(numbered(1));
    const ours = await listen(source);
    const theirs = await listen(source, undefined, stranger);

    await api.sync(source);

    expect(await theirs.log()).toEqual([]);
    expect((await stranger.request('GET', `${ours.path}/deliveries`)).status).toBe(404);
    expect((await stranger.request('POST', `${ours.path}/test`)).status).toBe(404);
    expect((await stranger.request('DELETE', ours.path)).status).toBe(404);
    const create = () => stranger.request('POST', '/v1/webhooks', { url: theirs.webhook.url });
    const answers = await Promise.all(Array.from({ length: 50 }, create));
    expect(answers.filter(({ status }) => status === 409)).toHaveLength(1);
  });
});
