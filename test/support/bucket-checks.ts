import { backUp } from '../../src/modules/operations/backup/back-up.js';
import { restoreBackup } from '../../src/modules/operations/backup/restore.js';
import { Settings } from '../../src/infra/settings/settings.js';
import { freshEnvironment } from './fresh-environment.js';
import { startHeadwater } from './headwater.js';
import {
  ageBlobs,
  blobFiles,
  bucketSettings,
  runMaintenance,
  largePage,
  originalsOf,
  page,
} from './originals.js';
import { scratchFolder } from './scratch.js';
import { until } from './until.js';

const PAGES = { 'a.html': page('A'), 'copy.html': page('A'), 'large.html': largePage('B') };

/** What must hold on any S3. `newBucket` gives a `config` as for a source, and the bucket's `keys()`. */
export function checkOriginalsInBucket(newBucket, newEnvironment = freshEnvironment) {
  const start = async (overrides = {}) => startHeadwater(await newEnvironment(overrides));

  it('stores equal originals once, serves them, and clears them when they are unused', async () => {
    const bucket = await newBucket();
    const headwater = await start(bucketSettings(bucket.config));
    const { source, remote } = await headwater.addSyncedSource(PAGES);

    expect(await originalsOf(headwater.api, source)).toEqual(PAGES);
    expect(await bucket.keys()).toEqual(Array(2).fill(expect.stringMatching(/^originals\/\w\w\//)));
    expect(blobFiles(headwater.env)).toEqual([]);

    remote.remove('large.html');
    remote.remove('copy.html');
    await headwater.api.sync(source);
    await ageBlobs(headwater);
    await runMaintenance(headwater);

    expect(await bucket.keys()).toHaveLength(1);
    expect(await originalsOf(headwater.api, source)).toEqual({ 'a.html': page('A') });
  });

  it('serves the originals of the folder after a switch, and moves them to the bucket', async () => {
    const bucket = await newBucket();
    const before = await start();
    const { source } = await before.addSyncedSource(PAGES);
    await before.stop();
    const env = { ...before.env, ...bucketSettings(bucket.config) };

    const { api } = await startHeadwater(env, { api: true, worker: false });
    expect(await originalsOf(api, source)).toEqual(PAGES);
    await startHeadwater(env, { api: false, worker: true });
    await until(() => blobFiles(env).length === 0);

    expect(await bucket.keys()).toHaveLength(2);
    expect(await originalsOf(api, source)).toEqual(PAGES);
  });

  it('carries originals from one bucket to another in a backup', async () => {
    const [from, to] = [await newBucket(), await newBucket()];
    const old = await start(bucketSettings(from.config));
    const { source } = await old.addSyncedSource(PAGES);
    const file = `${scratchFolder()}/backup`;
    const env = await newEnvironment(bucketSettings(to.config));

    await backUp(new Settings(old.env), file);
    await restoreBackup(new Settings(env), file);

    expect(await originalsOf((await startHeadwater(env)).api, source)).toEqual(PAGES);
    expect(await to.keys()).toHaveLength(2);
  });

  it.each([
    ['a missing bucket', { HEADWATER_BLOB_URL: 's3://no-such-bucket' }, '404 NoSuchBucket'],
    [
      'a wrong secret',
      { AWS_SECRET_ACCESS_KEY: 'wrong' },
      '403 (SignatureDoesNotMatch|AccessDenied)',
    ],
  ])('does not start with %s', async (_, fault, cause) => {
    const { config } = await newBucket();

    await expect(start({ ...bucketSettings(config), ...fault })).rejects.toThrow(
      new RegExp(`^Cannot keep originals in .*${cause}. Check HEADWATER_BLOB_URL.*$`),
    );
  });
}
