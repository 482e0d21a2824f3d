import { Conditions, type Sql } from '../../infra/database/sql.js';

export interface DueSource {
  sourceId: string;
  /** The same until a worker has attended to it, so that it is queued once. */
  occasion: string;
  delay: number;
}

/** Sources that no living worker holds, with a run waiting or scheduled within the horizon. */
export function findDue(sql: Sql, horizonSeconds: number, sourceId?: string): Promise<DueSource[]> {
  const where = new Conditions();
  where.add('NOT s.deleting AND coalesce(s.lease_expires_at < now(), true)');
  where.add(
    `r.number IS NOT NULL OR s.next_run_at < now() + make_interval(secs => ${where.bind(horizonSeconds)})`,
  );
  if (sourceId) where.add(`s.id = ${where.bind(sourceId)}`);
  return sql.query<DueSource>(
    `SELECT s.id AS source_id,
            concat(s.lease, '-', coalesce(r.number, extract(epoch FROM s.next_run_at))) AS occasion,
            CASE WHEN r.number IS NULL
              THEN greatest(0, ceil(extract(epoch FROM s.next_run_at - now()) * 1000))::int
              ELSE 0 END AS delay
     FROM sources s
     LEFT JOIN (SELECT source_id, min(number) AS number FROM runs
                WHERE finished_at IS NULL GROUP BY source_id) r ON r.source_id = s.id
     WHERE ${where.sql} ORDER BY r.number, s.next_run_at`,
    where.values,
  );
}
