import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import { join } from 'node:path';
import { backUp } from '../../src/modules/operations/backup/back-up.js';
import { restoreBackup } from '../../src/modules/operations/backup/restore.js';
import { Settings } from '../../src/infra/settings/settings.js';
import { checkOriginalsInBucket } from '../support/bucket-checks.js';
import { freshEnvironment } from '../support/fresh-environment.js';
import { startHeadwater } from '../support/headwater.js';
import { originalsOf, page } from '../support/originals.js';
import { atEnd, query, scratchDatabase, scratchFolder } from '../support/scratch.js';
import { createBucket, describeWithCeph } from './servers/ceph-bucket.js';
import { startPostgres } from './servers/postgres.js';

let postgres;

beforeAll(async () => {
  postgres = await startPostgres();
  atEnd(postgres.stop);
  await query(postgres.url, "CREATE ROLE plain LOGIN PASSWORD 'plain'");
});

/** A database whose owner has no further rights, as on a managed server. */
async function onDebian(overrides = {}) {
  const url = new URL(await scratchDatabase(postgres.url));
  await query(postgres.url, `ALTER DATABASE ${url.pathname.slice(1)} OWNER TO plain`);
  url.username = url.password = 'plain';
  return freshEnvironment({ DATABASE_URL: url.href, ...overrides });
}

describeWithCeph('originals on Ceph', () => {
  checkOriginalsInBucket(async () => {
    const { client, config, close } = await createBucket();
    atEnd(close);
    const keys = async () => {
      const { Contents = [] } = await client.send(
        new ListObjectsV2Command({ Bucket: config.bucket }),
      );
      return Contents.map(({ Key }) => Key);
    };
    return { config, keys };
  }, onDebian);
});

describe('a backup', () => {
  it("goes from the embedded PostgreSQL to Debian's and back", async () => {
    const embedded = () => freshEnvironment({ DATABASE_URL: '' });
    const texts = { 'a.md': 'Tab\t\\N 水', 'b.html': page('B') };
    let headwater = await startHeadwater(await embedded());
    const { source } = await headwater.addSyncedSource(texts);
    const documents = await headwater.api.documents(source);
    const file = join(scratchFolder(), 'backup');

    for (const env of [await onDebian(), await embedded()]) {
      await backUp(new Settings(headwater.env), file);
      await restoreBackup(new Settings(env), file);
      headwater = await startHeadwater(env);

      expect(await headwater.api.documents(source)).toEqual(documents);
      expect(await originalsOf(headwater.api, source)).toEqual(texts);
      expect((await headwater.api.sync(source)).counts).toMatchObject({
        downloaded: 0,
        unchanged: 2,
      });
    }
  });
});
