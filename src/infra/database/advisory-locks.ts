import { only, type Sql } from './sql.js';

// The keys are any numbers, the same in every release. The functions lock until the transaction ends.

/** Held by the one batch of maintenance that is under way. */
export const MAINTENANCE_LOCK = 7421;
/** Shared by backups, whose originals must stay until they are copied. */
export const BLOBS_LOCK = 7422;

export async function lock(sql: Sql, key: number): Promise<void> {
  await sql.query('SELECT pg_advisory_xact_lock($1)', [key]);
}

export async function tryLock(sql: Sql, key: number): Promise<boolean> {
  const text = 'SELECT pg_try_advisory_xact_lock($1) AS taken';
  return only(await sql.query<{ taken: boolean }>(text, [key])).taken;
}
