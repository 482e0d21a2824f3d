import { Injectable } from '@nestjs/common';
import type { Sql } from '../../infra/database/sql.js';

@Injectable()
export class ConfigLeasesRepository {
  /** Resolves to whether the lease was free, or its holder has been silent for too long. */
  async take(sql: Sql, id: string, holder: string, seconds: number): Promise<boolean> {
    const taken = await sql.query(
      `INSERT INTO config_leases AS lease VALUES ($1, $2, now() + make_interval(secs => $3))
       ON CONFLICT (id) DO UPDATE SET holder = excluded.holder, expires_at = excluded.expires_at
       WHERE lease.expires_at < now() RETURNING id`,
      [id, holder, seconds],
    );
    return taken.length > 0;
  }

  async renew(sql: Sql, id: string, holder: string, seconds: number): Promise<void> {
    await sql.query(
      `UPDATE config_leases SET expires_at = now() + make_interval(secs => $3)
       WHERE id = $1 AND holder = $2`,
      [id, holder, seconds],
    );
  }

  async release(sql: Sql, id: string, holder: string): Promise<void> {
    await sql.query('DELETE FROM config_leases WHERE id = $1 AND holder = $2', [id, holder]);
  }
}
