import { startEmbeddedPostgres } from '../../src/infra/database/embedded/embedded-postgres.js';
import { atEnd, query, scratchFolder } from '../../test/support/scratch.js';
import { atMost, noteRun, requireCounts } from '../rig/report.js';
import { startSubject } from '../rig/subject.js';

const ROWS = 1_000_000;

export async function table() {
  const remote = await startEmbeddedPostgres(scratchFolder());
  atEnd(() => remote.release());
  await query(
    remote.url,
    `CREATE TABLE notes AS SELECT id, 'Note ' || id AS title, repeat(md5(id::text) || ' ', 10) AS body
     FROM generate_series(1, ${ROWS}) AS id; ALTER TABLE notes ADD PRIMARY KEY (id)`,
  );
  const { hostname: host, port, pathname, username, password } = new URL(remote.url);
  const config = {
    host,
    port: Number(port),
    database: pathname.slice(1),
    username,
    password,
    tls: 'none',
    tables: ['notes'],
  };
  const { add, sync } = await startSubject();
  const run = await sync(await add({ type: 'postgres', config }));

  requireCounts(run, { added: ROWS });
  noteRun(`${ROWS} rows`, run);
  atMost(500, 'Resident', run.residentMb, ' MB');
}
