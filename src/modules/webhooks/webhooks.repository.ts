import { Injectable } from '@nestjs/common';
import type { ErrorInfo } from '../../base/errors.js';
import type { Session } from '../../infra/database/database.js';
import { Webhook } from '../../infra/database/entities/webhook.entities.js';
import type { Sql } from '../../infra/database/sql.js';
import type { DueJob } from '../../infra/jobs/job-kind.js';
import type { Caller } from '../auth/caller.js';
import type { ListedWebhook } from './webhook.schemas.js';

/** One event that passes does not hide another that is being retried. */
const ERROR = `coalesce(last_error, (SELECT error FROM deliveries
                                     WHERE webhook_id = w.id AND next_attempt_at IS NOT NULL
                                       AND error IS NOT NULL LIMIT 1))`;
const FREE = 'coalesce(busy_until < now(), true)';

@Injectable()
export class WebhooksRepository {
  /** In a transaction, the webhook stays until its end. */
  async find(sql: Sql, tenantId: string, id: string): Promise<Webhook | undefined> {
    const [webhook] = await sql.query<Webhook>(
      'SELECT * FROM webhooks WHERE id = $1 AND tenant_id = $2 FOR KEY SHARE',
      [id, tenantId],
    );
    return webhook;
  }

  list(
    sql: Sql,
    { tenantId, knowledgeBases }: Caller,
    limit: number,
    after?: [string, string],
  ): Promise<ListedWebhook[]> {
    const [createdAt, id] = after ?? [];
    return sql.query<ListedWebhook>(
      `SELECT *, ${ERROR} AS error FROM webhooks w
       WHERE tenant_id = $1 AND coalesce((created_at, id) > ($2, $3), true)
         AND ($5::text[] IS NULL OR knowledge_base = ANY($5))
       ORDER BY created_at, id LIMIT $4`,
      [tenantId, createdAt, id, limit, knowledgeBases],
    );
  }

  count({ entities }: Session, tenantId: string): Promise<number> {
    return entities.countBy(Webhook, { tenantId });
  }

  async insert({ entities }: Session, webhook: Webhook): Promise<void> {
    await entities.insert(Webhook, webhook);
  }

  async delete({ entities }: Session, tenantId: string, id: string): Promise<boolean> {
    return Boolean((await entities.delete(Webhook, { tenantId, id })).affected);
  }

  findDue(sql: Sql): Promise<DueJob[]> {
    return sql.query<DueJob>(
      `SELECT id AS key, concat(extract(epoch FROM busy_until)) AS occasion FROM webhooks w
       WHERE ${FREE}
         AND EXISTS (SELECT FROM deliveries WHERE webhook_id = w.id AND next_attempt_at <= now())`,
    );
  }

  async lock(sql: Sql, id: string): Promise<void> {
    await sql.query('SELECT FROM webhooks WHERE id = $1 FOR NO KEY UPDATE', [id]);
  }

  async lockIfFree(sql: Sql, id: string): Promise<Webhook | undefined> {
    const [webhook] = await sql.query<Webhook>(
      `SELECT * FROM webhooks WHERE id = $1 AND ${FREE} FOR NO KEY UPDATE SKIP LOCKED`,
      [id],
    );
    return webhook;
  }

  async recordAttempt(sql: Sql, id: string, error: ErrorInfo | undefined): Promise<void> {
    await sql.query('UPDATE webhooks SET last_attempt_at = now(), last_error = $2 WHERE id = $1', [
      id,
      error,
    ]);
  }

  /** Null frees it. */
  async setBusy(sql: Sql, id: string, seconds: number | null): Promise<void> {
    await sql.query(
      'UPDATE webhooks SET busy_until = now() + make_interval(secs => $2) WHERE id = $1',
      [id, seconds],
    );
  }
}
