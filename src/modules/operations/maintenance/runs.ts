import type { Sql } from '../../../infra/database/sql.js';
import { BATCH_ROWS, drain, type MaintenanceTask, type TaskContext } from './task.js';

const SOURCES_PER_PAGE = 20;
const LINES_PER_BATCH = 5000;

/**
 * Runs that found nothing to do are counted apart, so that frequent polls do not push out those
 * worth reading. The newest of each sort stays however old it is, and so does a run that has only
 * just ended, as a client may be about to ask for it.
 */
const OLD_RUNS = `
  SELECT id FROM (
    SELECT id, finished_at, row_number() OVER (
      PARTITION BY source_id, status = 'succeeded' AND kind = 'sync' AND counts @>
        '{"added": 0, "updated": 0, "deleted": 0, "held": 0}'
      ORDER BY number DESC) AS place
    FROM runs WHERE source_id = ANY($1) AND finished_at IS NOT NULL) AS ended
  WHERE finished_at < now() - interval '10 minutes'
    AND (place > $2 OR place > 1 AND finished_at < now() - make_interval(days => $3))
  LIMIT ${BATCH_ROWS}`;

async function clearLines(sql: Sql, runIds: string[]): Promise<number> {
  const lines = await sql.query(
    `DELETE FROM run_logs WHERE ctid = ANY(ARRAY(
       SELECT ctid FROM run_logs WHERE run_id = ANY($1) LIMIT ${LINES_PER_BATCH}))
     RETURNING 1`,
    [runIds],
  );
  return lines.length;
}

async function clearSome({ sql, settings, batch }: TaskContext, sourceIds: string[]) {
  const { HEADWATER_KEEP_RUNS, HEADWATER_KEEP_RUN_DAYS } = settings.env;
  const values = [sourceIds, HEADWATER_KEEP_RUNS, HEADWATER_KEEP_RUN_DAYS];
  const ids = (await sql.query<{ id: string }>(OLD_RUNS, values)).map(({ id }) => id);
  if (ids.length === 0) return 0;
  // Left to the cascade, the logs of one batch could be millions of lines.
  await drain(() => batch((sql) => clearLines(sql, ids)));
  await batch((sql) => sql.query('DELETE FROM runs WHERE id = ANY($1)', [ids]));
  return ids.length;
}

export const clearRuns: MaintenanceTask = async (context) => {
  let cleared = 0;
  for (let after: string | undefined; ;) {
    context.stopping.throwIfAborted();
    const sources = await context.sql.query<{ id: string }>(
      `SELECT id FROM sources WHERE NOT deleting AND ($1::uuid IS NULL OR id > $1)
       ORDER BY id LIMIT ${SOURCES_PER_PAGE}`,
      [after],
    );
    const ids = sources.map(({ id }) => id);
    if (ids.length === 0) return cleared;
    cleared += await drain(() => clearSome(context, ids));
    after = ids.at(-1);
  }
};
