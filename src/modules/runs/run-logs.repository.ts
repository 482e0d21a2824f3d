import { Injectable } from '@nestjs/common';
import type { RunLog } from '../../infra/database/entities/run.entities.js';
import { Conditions, containing, type Sql } from '../../infra/database/sql.js';
import type { LogsQuery } from './run.schemas.js';

export type NewLogLine = Pick<RunLog, 'at' | 'level' | 'message'>;

@Injectable()
export class RunLogsRepository {
  /** Gives one line more than the limit, if there is one. */
  list(sql: Sql, runId: string, after: number, { level, q, limit }: LogsQuery): Promise<RunLog[]> {
    const where = new Conditions();
    where.add(`run_id = ${where.bind(runId)} AND number > ${where.bind(after)}`);
    if (level) where.add(`level = ${where.bind(level)}`);
    if (q) where.add(`message ILIKE ${where.bind(containing(q))}`);
    return sql.query(
      `SELECT * FROM run_logs WHERE ${where.sql} ORDER BY number LIMIT ${limit + 1}`,
      where.values,
    );
  }

  async insert(sql: Sql, runId: string, lines: NewLogLine[]): Promise<void> {
    if (lines.length === 0) return;
    await sql.query(
      `INSERT INTO run_logs (run_id, at, level, message)
       SELECT $1, * FROM jsonb_to_recordset($2) AS line (at timestamptz, level text, message text)`,
      [runId, JSON.stringify(lines)],
    );
  }

  async deleteSome(sql: Sql, runIds: string[]): Promise<number> {
    const lines = await sql.query(
      `DELETE FROM run_logs WHERE ctid = ANY(ARRAY(
         SELECT ctid FROM run_logs WHERE run_id = ANY($1) LIMIT 5000))
       RETURNING 1`,
      [runIds],
    );
    return lines.length;
  }
}
