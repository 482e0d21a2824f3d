import { only, type Sql } from '../../../infra/database/sql.js';
import { BATCH_ROWS, drain, type MaintenanceTask } from './task.js';

const IS_OLD = 'deleted_at < now() - make_interval(days => $1)';

async function clearSome(sql: Sql, days: number): Promise<number> {
  // The knowledge base is locked before its entries, as when the feed is written.
  const [base] = await sql.query<{ id: number }>(
    `SELECT id FROM knowledge_bases
     WHERE id = (SELECT knowledge_base_id FROM changes WHERE ${IS_OLD} ORDER BY deleted_at LIMIT 1)
     FOR NO KEY UPDATE`,
    [days],
  );
  if (!base) return 0;
  const cleared = await sql.query<{ count: number }>(
    `WITH cleared AS (
       DELETE FROM changes WHERE ctid = ANY(ARRAY(
         SELECT ctid FROM changes WHERE ${IS_OLD} AND knowledge_base_id = $2
         ORDER BY deleted_at LIMIT ${BATCH_ROWS}))
       RETURNING seq)
     UPDATE knowledge_bases SET cleared_seq = greatest(cleared_seq, (SELECT max(seq) FROM cleared))
     WHERE id = $2 RETURNING (SELECT count(*) FROM cleared)`,
    [days, base.id],
  );
  return only(cleared).count;
}

export const clearTombstones: MaintenanceTask = ({ settings, batch }) =>
  drain(() => batch((sql) => clearSome(sql, settings.env.HEADWATER_KEEP_TOMBSTONE_DAYS)));
