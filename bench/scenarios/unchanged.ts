import { scratchFolder } from '../../test/support/scratch.js';
import { startBuckets } from '../rig/buckets.js';
import { rclone, sdkListing } from '../rig/peers.js';
import { atLeast, atMost, note, noteRun, requireCounts } from '../rig/report.js';
import { startSubject } from '../rig/subject.js';
import { medianSeconds, percentile, timed } from '../rig/usage.js';

const OBJECTS = 100_000;
const BUCKET = `small-${OBJECTS}`;
const TURNS = 3;

async function nothingChanged(buckets, { sql, sync }, source) {
  const copy = scratchFolder();
  await buckets.control({ latencyMs: 0 });
  await rclone(buckets, BUCKET, copy);
  // Else the figures would hold PostgreSQL's tidying up after the first sync.
  await sql('VACUUM ANALYZE');
  await buckets.control({ latencyMs: 20, gets: 0 });
  const state = async () =>
    (
      await sql(
        "SELECT pg_current_wal_lsn() - '0/0' AS wal, max(xmin::text::bigint) AS write FROM documents",
      )
    )[0];

  const before = await state();
  const runs = [];
  for (let turn = 0; turn < TURNS; turn += 1) runs.push(await sync(source));
  const after = await state();
  const run = runs.toSorted((a, b) => a.seconds - b.seconds)[1];
  requireCounts(run, { unchanged: OBJECTS });
  atMost(0, 'Downloads', (await buckets.control()).gets);
  const [{ count }] = await sql(
    `SELECT count(*) FROM documents WHERE xmin::text::bigint > ${before.write}`,
  );
  atMost(0, 'Documents written', Number(count));
  atMost(1, 'WAL of a run', (after.wal - before.wal) / TURNS / 1e6, ' MB');

  const listing = await medianSeconds(TURNS, () => sdkListing(buckets, BUCKET));
  const peer = await medianSeconds(TURNS, () => rclone(buckets, BUCKET, copy));
  noteRun('Nothing changed', run);
  note('rclone', peer, ' s');
  note('A bare SDK listing', listing, ' s');
  atLeast(2.5, 'Speed against rclone', peer / run.seconds, '×');
  atMost(1.3, 'Time against the bare listing', run.seconds / listing, '×');
}

async function onePercentChanged(buckets, { sync }, source) {
  await buckets.control({ editEvery: 100, gets: 0 });
  const run = await sync(source);
  requireCounts(run, { updated: OBJECTS / 100 });
  noteRun('1% changed', run);
  atMost(OBJECTS / 100, 'Downloads', (await buckets.control()).gets);
}

async function backfill({ api }) {
  const reader = api.reader();
  const pages = [];
  for (let hasMore = true; hasMore;) {
    const { seconds, result } = await timed(() => reader.readPage({ limit: 1000 }));
    pages.push(seconds * 1000);
    reader.replica.clear();
    ({ hasMore } = result);
  }
  const [first, last] = [pages.slice(0, 20), pages.slice(-20)].map((some) => percentile(some, 0.5));
  note('Feed backfill, the first 20 pages of 1,000', first, ' ms each');
  note('The last 20', last, ' ms each');
  // The same page read twice differs by about this much.
  atMost(1.15, 'End against start', last / first, '×');
}

export async function unchanged() {
  const buckets = await startBuckets();
  const subject = await startSubject();
  const source = await subject.add(buckets.source(BUCKET));
  requireCounts(await subject.sync(source), { added: OBJECTS });
  await nothingChanged(buckets, subject, source);
  await onePercentChanged(buckets, subject, source);
  await backfill(subject);
}
