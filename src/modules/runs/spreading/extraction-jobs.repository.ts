import { Injectable } from '@nestjs/common';
import type { ExtractionJob } from '../../../infra/database/entities/worker.entities.js';
import { only, type Sql } from '../../../infra/database/sql.js';

type NewJob = Pick<ExtractionJob, 'id' | 'tenantId' | 'sourceId' | 'team' | 'request'>;

export type ClaimedJob = Omit<NewJob, 'team'>;

export interface JobState {
  /** `dropped`: its worker gave it back, died or froze. */
  status: 'waiting' | 'running' | 'dropped';
  result: Buffer | null;
}

const IS_WAITING = 'claimed_until IS NULL AND wanted_until > now()';
const IS_RUNNING = 'claimed_until > now() AND result IS NULL';
const IN_SECONDS = 'now() + make_interval(secs => $2)';

@Injectable()
export class ExtractionJobsRepository {
  async add(sql: Sql, job: NewJob, seconds: number): Promise<void> {
    await sql.query(
      `INSERT INTO extraction_jobs (id, wanted_until, tenant_id, source_id, team, request)
       VALUES ($1, ${IN_SECONDS}, $3, $4, $5, $6)`,
      [job.id, seconds, job.tenantId, job.sourceId, job.team, job.request],
    );
  }

  async findState(sql: Sql, id: string): Promise<JobState | undefined> {
    const [state] = await sql.query<JobState>(
      `SELECT result, CASE WHEN claimed_until IS NULL THEN 'waiting'
                           WHEN claimed_until > now() THEN 'running' ELSE 'dropped' END AS status
       FROM extraction_jobs WHERE id = $1`,
      [id],
    );
    return state;
  }

  async keepWanted(sql: Sql, id: string, seconds: number): Promise<void> {
    const text = `UPDATE extraction_jobs SET wanted_until = ${IN_SECONDS} WHERE id = $1`;
    await sql.query(text, [id, seconds]);
  }

  /** Resolves to false if a worker has claimed it. */
  async withdraw(sql: Sql, id: string): Promise<boolean> {
    const text = 'DELETE FROM extraction_jobs WHERE id = $1 AND claimed_until IS NULL RETURNING id';
    return (await sql.query(text, [id])).length > 0;
  }

  async delete(sql: Sql, id: string): Promise<void> {
    await sql.query('DELETE FROM extraction_jobs WHERE id = $1', [id]);
  }

  /** Resolves to the ids of the jobs that nobody waits for any more. */
  async deleteUnwanted(sql: Sql): Promise<string[]> {
    const text = 'DELETE FROM extraction_jobs WHERE wanted_until < now() RETURNING id';
    return (await sql.query<{ id: string }>(text)).map(({ id }) => id);
  }

  listWaiting(sql: Sql, team: string, forSeconds: number): Promise<{ key: string }[]> {
    return sql.query(
      `SELECT id AS key FROM extraction_jobs
       WHERE team = $1 AND ${IS_WAITING} AND created_at < now() - make_interval(secs => $2)`,
      [team, forSeconds],
    );
  }

  /** The tenant with the fewest jobs running goes first, and of its sources the one with the fewest. */
  async claimNext(sql: Sql, team: string, seconds: number): Promise<ClaimedJob | undefined> {
    const [job] = await sql.query<ClaimedJob>(
      `WITH turns AS (
         SELECT id, count(*) FILTER (WHERE ${IS_RUNNING}) OVER (PARTITION BY tenant_id) AS of_tenant,
                    count(*) FILTER (WHERE ${IS_RUNNING}) OVER (PARTITION BY source_id) AS of_source
         FROM extraction_jobs WHERE team = $1)
       UPDATE extraction_jobs SET claimed_until = ${IN_SECONDS} WHERE id = (
         SELECT id FROM extraction_jobs j JOIN turns USING (id) WHERE ${IS_WAITING}
         ORDER BY of_tenant, of_source, created_at LIMIT 1 FOR UPDATE OF j SKIP LOCKED)
       RETURNING id, tenant_id, source_id, request`,
      [team, seconds],
    );
    return job;
  }

  /** Resolves to false if the job is gone. */
  async renewClaim(sql: Sql, id: string, seconds: number): Promise<boolean> {
    const rows = await sql.query(
      `UPDATE extraction_jobs SET claimed_until = ${IN_SECONDS} WHERE id = $1 RETURNING id`,
      [id, seconds],
    );
    return rows.length > 0;
  }

  /** Without a result the job is given back. A result for a job that is gone is dropped. */
  async finish(sql: Sql, id: string, result: Buffer | null): Promise<void> {
    const text = 'UPDATE extraction_jobs SET result = $2, claimed_until = now() WHERE id = $1';
    await sql.query(text, [id, result]);
  }

  async count(sql: Sql, tenantId: string): Promise<Record<'waiting' | 'running', number>> {
    return only(
      await sql.query<Record<'waiting' | 'running', number>>(
        `SELECT count(*) FILTER (WHERE ${IS_WAITING}) AS waiting,
                count(*) FILTER (WHERE ${IS_RUNNING}) AS running
         FROM extraction_jobs WHERE tenant_id = $1`,
        [tenantId],
      ),
    );
  }
}
