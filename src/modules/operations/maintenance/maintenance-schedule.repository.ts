import { Injectable } from '@nestjs/common';
import type { Sql } from '../../../infra/database/sql.js';

@Injectable()
export class MaintenanceScheduleRepository {
  /** True for the one caller that finds the task due, and thereby sets its next time. */
  async claim(sql: Sql, name: string, everyMinutes: number): Promise<boolean> {
    const claimed = await sql.query(
      `INSERT INTO chores VALUES ($1, now() + make_interval(mins => $2))
       ON CONFLICT (name) DO UPDATE SET due_at = excluded.due_at WHERE chores.due_at <= now()
       RETURNING name`,
      [name, everyMinutes],
    );
    return claimed.length > 0;
  }
}
