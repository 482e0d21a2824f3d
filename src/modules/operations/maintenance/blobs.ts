import pLimit from 'p-limit';
import { only, type Sql } from '../../../infra/database/sql.js';
import { BLOBS_LOCK } from '../locks.js';
import { BATCH_ROWS, drain, type MaintenanceTask, type TaskContext } from './task.js';

const FILES_AT_ONCE = 8;

/**
 * A blob is put before its document commits, but only a running run can commit. So a blob that was
 * last put before every running run began has all the documents it will get. A put that comes in
 * between either moves `wanted_at` first, or finds no row for its hash and takes a new name.
 */
const DISCARD = `
  UPDATE blobs SET hash = NULL
  WHERE name = ANY($1) AND hash IS NOT NULL
    AND wanted_at < least(
      now() - interval '1 hour',
      (SELECT min(started_at) FROM runs WHERE finished_at IS NULL AND status = 'running'))
    AND NOT EXISTS (SELECT FROM documents WHERE content_hash = blobs.hash AND original = 'blob')`;

/** Resolves to where the next page starts. Nothing is discarded during a backup. */
async function discardPage(sql: Sql, after: string): Promise<string | undefined> {
  const { free } = only(
    await sql.query<{ free: boolean }>('SELECT pg_try_advisory_xact_lock($1) AS free', [
      BLOBS_LOCK,
    ]),
  );
  if (!free) return undefined;
  const page = await sql.query<{ name: string }>(
    `SELECT name FROM blobs WHERE name > $1 ORDER BY name LIMIT ${BATCH_ROWS}`,
    [after],
  );
  await sql.query(DISCARD, [page.map(({ name }) => name)]);
  return page[BATCH_ROWS - 1]?.name;
}

/** A row goes after its file, so that a failed removal is tried again. */
async function removeDiscarded({ sql, backends, batch }: TaskContext): Promise<number> {
  const discarded = await sql.query<{ name: string }>(
    `SELECT name FROM blobs WHERE hash IS NULL LIMIT ${BATCH_ROWS / 10}`,
  );
  const names = discarded.map(({ name }) => name);
  const limit = pLimit(FILES_AT_ONCE);
  await Promise.all(names.map((name) => limit(() => backends.remove(name))));
  await batch((sql) => sql.query('DELETE FROM blobs WHERE name = ANY($1)', [names]));
  return names.length;
}

export const clearBlobs: MaintenanceTask = async (context) => {
  let after: string | undefined = '';
  while (after !== undefined) {
    const start: string = after;
    after = await context.batch((sql) => discardPage(sql, start));
  }
  return drain(() => removeDiscarded(context));
};

/** A file that this database does not know stays: the data folder may have served another one. */
export const moveBlobsToBucket: MaintenanceTask = async ({
  sql,
  backends: { folder, bucket },
  stopping,
}) => {
  if (!bucket) return 0;
  let moved = 0;
  for await (const names of folder.names()) {
    const known = await sql.query<{ name: string }>(
      'SELECT name FROM blobs WHERE name = ANY($1) AND hash IS NOT NULL',
      [names],
    );
    for (const { name } of known) {
      stopping.throwIfAborted();
      const file = await folder.fileOf(name);
      if (!file) continue;
      await bucket.write(name, file).catch(async (error: unknown) => {
        // A worker that shares the folder may have moved it meanwhile.
        if (await folder.has(name)) throw error;
      });
      await folder.remove(name);
      moved += 1;
    }
  }
  return moved;
};
