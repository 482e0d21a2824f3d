import { bucket } from '../support/command-bucket.js';
import { runHeadwater, serveHeadwater } from '../support/command.js';
import { freePort } from '../support/free-port.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { serve } from '../support/http-server.js';
import { numbered } from '../support/numbered.js';
import { atEnd } from '../support/scratch.js';
import { until } from '../support/until.js';

let env;
beforeAll(async () => (env = await freshEnvironment()));

describe('headwater serve', () => {
  it('goes on by itself after kill -9, with its embedded database, and repeats little', async () => {
    const { s3, aws } = await bucket(numbered(3000));
    const own = await freshEnvironment({ ...aws, DATABASE_URL: '', HEADWATER_LEASE_SECONDS: '4' });
    s3.intercept = ({ operation }) =>
      operation === 'get' && s3.counts.get > 1500 && new Promise(() => undefined);
    const killed = await serveHeadwater(['s3://docs'], own);
    await until(() => s3.counts.get > 1500);
    await killed.stop('SIGKILL');
    s3.intercept = undefined;

    const { api, output, stop } = await serveHeadwater(['s3://docs'], own);
    await until(() => output.stdout.includes('s3://docs: 3,000 added'));

    expect(await api.list('/v1/sources')).toMatchObject([{ documents: { ready: 3000 } }]);
    expect(s3.counts.get).toBeLessThanOrEqual(4000);
    expect((await runHeadwater(['sync', 's3://docs'], own)).stdout).toMatch('3,000 unchanged');
    expect((await api.request('GET', '/ready')).status).toBe(200);
    expect(await stop()).toMatchObject({ code: 0, stderr: '' });
  }, 240_000);

  it('reports the first sync of a location that finished while it waited for another', async () => {
    const { s3, aws } = await bucket({ 'slow/a.md': 'A', 'quick/b.md': 'B' });
    let release;
    const released = new Promise((resolve) => (release = resolve));
    s3.intercept = ({ operation, key }) => operation === 'get' && key === 'slow/a.md' && released;
    const locations = ['s3://docs/slow/', 's3://docs/quick/'];
    const { api, output, stop } = await serveHeadwater(locations, await freshEnvironment(aws));

    await until(async () => (await api.list('/v1/sources')).some((it) => it.coverage.complete));
    release();
    await until(() => output.stdout.includes('s3://docs/quick/: '));

    expect(output.stdout).toMatch('s3://docs/quick/: 1 added');
    await stop();
  });

  it('shows the admin key that it generates at the first start only', async () => {
    const own = await freshEnvironment({ HEADWATER_ADMIN_KEY: '' });
    const [, key] = /Admin key +(hw_\S+)/.exec(
      (await (await serveHeadwater([], own)).stop()).stdout,
    );

    const { api, output } = await serveHeadwater([], own);

    expect(output.stdout).not.toContain(key);
    expect(await api.as(key).list('/v1/sources')).toEqual([]);
  });

  it('stops with one clear line for a port in use, a bad setting or an unreachable server', async () => {
    const occupant = await serve(() => ({}));
    atEnd(occupant.close);
    const nobody = `127.0.0.1:${await freePort()}`;
    const cases = [
      [{ PORT: new URL(occupant.url).port }, /Port \d+ is in use/],
      [{ HEADWATER_ADMIN_KEY: 'short' }, /HEADWATER_ADMIN_KEY must have 24 characters/],
      [{ HEADWATER_SECRET_KEY: '' }, /DATABASE_URL needs HEADWATER_SECRET_KEY/],
      [
        { DATABASE_URL: `postgres://user:hidden@${nobody}/db` },
        /^(?!.*hidden).*Check DATABASE_URL/,
      ],
      [{ REDIS_URL: `redis://${nobody}` }, /Check REDIS_URL/],
    ];

    for (const [setting, cause] of cases) {
      const { code, stderr } = await runHeadwater(['serve'], { ...env, ...setting });
      expect([code, stderr.trimEnd().split('\n')]).toEqual([1, [expect.stringMatching(cause)]]);
    }
  });
});

describe('headwater keys', () => {
  it("creates, lists and revokes a new tenant's key", async () => {
    const keys = (...args) => runHeadwater(['keys', ...args, '--tenant', 'acme'], env);

    const { id, key } = JSON.parse((await keys('create', '--role', 'admin', '--json')).stdout);
    expect((await keys('list')).stdout).toBe(`${id}  admin   …${key.slice(-4)}  Unnamed key\n`);
    await keys('revoke', id);

    expect(await keys('revoke', id)).toMatchObject({
      code: 1,
      stderr: 'headwater: There is no such key.\n',
    });
  });
});
