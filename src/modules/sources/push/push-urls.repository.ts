import { Injectable } from '@nestjs/common';
import type { Session } from '../../../infra/database/database.js';
import { PushUrl } from '../../../infra/database/entities/push-url.entity.js';
import type { Sql } from '../../../infra/database/sql.js';
import type { DueJob } from '../../../infra/jobs/job-kind.js';

/** For the rest of a burst to arrive. */
const GATHER_SECONDS = 1;
/** From the end of one pushed run to the next, however often the URL is called. */
const REST_SECONDS = 10;

type Token = Pick<PushUrl, 'sourceId' | 'tokenHash' | 'hint'>;

@Injectable()
export class PushUrlsRepository {
  find({ entities }: Session, sourceId: string): Promise<PushUrl | null> {
    return entities.findOneBy(PushUrl, { sourceId });
  }

  async findByToken(sql: Sql, tokenHash: string): Promise<PushUrl | undefined> {
    const [found] = await sql.query<PushUrl>(
      `SELECT p.* FROM push_urls p JOIN sources s ON s.id = p.source_id
       WHERE p.token_hash = $1 AND NOT s.deleting`,
      [tokenHash],
    );
    return found;
  }

  /** The sources, of all or of this one, whose burst is ready for a run. */
  findDue(sql: Sql, sourceId?: string): Promise<DueJob[]> {
    return sql.query<DueJob>(
      `SELECT s.id AS key FROM push_urls p JOIN sources s ON s.id = p.source_id
       LEFT JOIN runs r ON r.id = p.run_id
       WHERE p.pending AND NOT s.paused AND NOT s.deleting AND ($1::uuid IS NULL OR s.id = $1)
         AND p.pushed_at < now() - make_interval(secs => ${GATHER_SECONDS})
         AND (r.id IS NULL OR r.finished_at < now() - make_interval(secs => ${REST_SECONDS}))`,
      [sourceId],
    );
  }

  async insertIfNew(sql: Sql, { sourceId, tokenHash, hint }: Token): Promise<PushUrl | undefined> {
    const [inserted] = await sql.query<PushUrl>(
      `INSERT INTO push_urls (source_id, token_hash, hint) VALUES ($1, $2, $3)
       ON CONFLICT DO NOTHING RETURNING *`,
      [sourceId, tokenHash, hint],
    );
    return inserted;
  }

  async replaceToken(sql: Sql, { sourceId, tokenHash, hint }: Token): Promise<PushUrl | undefined> {
    const [updated] = await sql.query<PushUrl>(
      `UPDATE push_urls SET token_hash = $2, hint = $3, created_at = now()
       WHERE source_id = $1 RETURNING *`,
      [sourceId, tokenHash, hint],
    );
    return updated;
  }

  async startBurst({ entities }: Session, sourceId: string): Promise<void> {
    const burst = { pending: true, pushedAt: () => 'now()' };
    await entities.update(PushUrl, { sourceId, pending: false }, burst);
  }

  async endBurst({ entities }: Session, sourceId: string, runId: string): Promise<void> {
    await entities.update(PushUrl, { sourceId }, { pending: false, runId });
  }

  async delete({ entities }: Session, sourceId: string): Promise<boolean> {
    return Boolean((await entities.delete(PushUrl, { sourceId })).affected);
  }
}
