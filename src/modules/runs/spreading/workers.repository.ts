import { Injectable } from '@nestjs/common';
import type { Worker } from '../../../infra/database/entities/worker.entities.js';
import type { Sql } from '../../../infra/database/sql.js';

export type Presence = Omit<Worker, 'aliveUntil'>;

@Injectable()
export class WorkersRepository {
  /** Resolves to the other workers that are alive. */
  announce(sql: Sql, worker: Presence, seconds: number): Promise<Presence[]> {
    const { id, team, store, freeParsers, ocrPlaces } = worker;
    return sql.query<Presence>(
      `WITH announced AS (
         INSERT INTO workers (id, team, store, free_parsers, ocr_places, alive_until)
         VALUES ($1, $2, $3, $4, $5, now() + make_interval(secs => $6))
         ON CONFLICT (id) DO UPDATE
         SET free_parsers = excluded.free_parsers, alive_until = excluded.alive_until)
       SELECT id, team, store, free_parsers, ocr_places FROM workers
       WHERE id <> $1 AND alive_until > now()`,
      [id, team, store, freeParsers, ocrPlaces, seconds],
    );
  }

  /** Whether a worker with this store was alive within the last `seconds`. */
  async hasSeenStore(sql: Sql, store: string, seconds: number): Promise<boolean> {
    const rows = await sql.query(
      'SELECT FROM workers WHERE store = $1 AND alive_until > now() - make_interval(secs => $2)',
      [store, seconds],
    );
    return rows.length > 0;
  }

  async forgetGone(sql: Sql, seconds: number): Promise<void> {
    await sql.query('DELETE FROM workers WHERE alive_until < now() - make_interval(secs => $1)', [
      seconds,
    ]);
  }
}
