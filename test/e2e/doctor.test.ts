import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConnectorError } from '../../src/base/errors.js';
import { runChecks } from '../../src/cli/doctor/report.js';
import { SOURCE_DEFAULTS } from '../../src/modules/sources/source.schemas.js';
import { runHeadwater } from '../support/command.js';
import { serve } from '../support/http-server.js';
import { MemoryRemote, stall } from '../support/memory-connector.js';
import { numbered } from '../support/numbered.js';
import { atEnd, scratchFolder } from '../support/scratch.js';

async function examine(prepare = (_remote) => undefined, { maxItems = 100, ms = 60_000 } = {}) {
  const remote = new MemoryRemote({ polls: true });
  for (const [key, text] of Object.entries(numbered(7))) remote.put(key, text);
  prepare(remote);
  const connect = (work) => {
    const signal = AbortSignal.timeout(ms);
    return work(remote.connect({}, { signal }), signal);
  };
  const results = [];
  for await (const result of runChecks(connect, SOURCE_DEFAULTS, maxItems)) {
    results.push(result);
  }
  const failed = results.filter(({ verdict }) => verdict === 'failed');
  return { results, failed: Object.fromEntries(failed.map((it) => [it.check, it.detail])) };
}

describe("the doctor's checks", () => {
  it('pass for a sound connector', async () => {
    expect((await examine()).results.map(({ verdict }) => verdict)).toEqual(Array(6).fill('ok'));
  });

  it('find a fingerprint that changes by itself', async () => {
    const { failed } = await examine((remote) => {
      remote.beforePage = () => remote.putSilently('001.md', 'The same');
    });

    expect(failed).toEqual({ stability: 'keys: 7; changed since the first listing: 1' });
  });

  it('find a snapshot that would delete live documents', async () => {
    const { failed } = await examine((remote) => {
      remote.beforePage = (listing, index) => listing === 'snapshot' && index === 0 && { keys: [] };
    });

    expect(failed).toEqual({ snapshot: 'keys: 4; only in the first listing: 3' });
  });

  it('find a poll that removes a live document, and a download that is refused', async () => {
    const { failed } = await examine((remote) => {
      remote.beforePage = (listing) => listing === 'poll' && { removed: { keys: ['001.md'] } };
      remote.beforeFetch = () => Promise.reject(new ConnectorError('permission', 'No.'));
    });

    expect(failed).toEqual({
      poll: 'keys: 0; reported as removed, but in the full listing: 1',
      fetch: 'permission, permission, permission',
    });
  });

  it.each([
    ['items', undefined, { maxItems: 2 }],
    ['time', (_listing, index, context) => index === 1 && stall(context), { ms: 50 }],
  ])('stop at the budget of %s, and say so', async (_what, beforePage, budget) => {
    const prepare = (remote) => void (remote.beforePage = beforePage ?? remote.beforePage);
    const { results, failed } = await examine(prepare, budget);

    expect(failed).toEqual({});
    expect(results[1].detail).toBe('keys: 3, stopped at the time or item limit');
    expect(results[3]).toMatchObject({ check: 'poll', verdict: 'skipped' });
  });
});

describe('headwater doctor', () => {
  it('reports no secret, title or text, stores nothing, and keeps a replaced token', async () => {
    let lists = 0;
    const api = await serve(({ path }) => {
      if (path === '/token') return { json: { access_token: 'access', refresh_token: 'second' } };
      lists += 1;
      return lists === 3
        ? { status: 403, json: { message: 'Confidential plans' } }
        : { json: [{ id: 'Confidential', title: 'Confidential', body: 'Confidential' }] };
    });
    atEnd(api.close);
    const folder = scratchFolder();
    const file = join(folder, 'source.json');
    const tokens = { refreshToken: 'Confidential token', tokenUrl: `${api.url}/token` };
    const auth = { type: 'oauth2', clientId: 'app', clientSecret: 'Confidential key', ...tokens };
    const config = { url: `${api.url}/Confidential`, idField: 'id', auth };
    writeFileSync(file, JSON.stringify({ type: 'rest', config }));
    const env = { HEADWATER_DATA_DIR: join(folder, 'data'), TMPDIR: folder };

    const { code, stdout, stderr } = await runHeadwater(['doctor', file], env);

    expect(code).toBe(1);
    expect(stdout).toMatch(/load +ok .*keys: 1\nstability +failed .*error: permission/);
    expect(stdout).not.toContain('Confidential');
    expect(existsSync(env.HEADWATER_DATA_DIR)).toBe(false);
    expect(readFileSync(/from (\S+)\.$/m.exec(stderr)[1], 'utf8')).toBe('second');
  });
});
