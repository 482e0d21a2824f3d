import { only, type Sql } from '../../infra/database/sql.js';
import { secondsToNextAttempt } from './back-off.js';
import { publishAgain } from './outbox.js';
import { TIMEOUT_SECONDS, type Attempt, type Message } from './sender.js';
import type { Delivery, Webhook } from '../../infra/database/entities/webhook.entities.js';

// The steps of a delivery's life. None holds a lock or a connection while a receiver is called.

/** After this long, the worker that took a delivery counts as dead. */
const CLAIM_SECONDS = TIMEOUT_SECONDS * 2;
const KEPT_DAYS = 7;
const FREE = 'coalesce(busy_until < now(), true)';

export interface Claimed {
  webhook: Webhook;
  delivery: Delivery;
}

export function findDueWebhooks(sql: Sql): Promise<{ key: string; occasion: string }[]> {
  return sql.query(
    `SELECT id AS key, concat(extract(epoch FROM busy_until)) AS occasion FROM webhooks w
     WHERE ${FREE}
       AND EXISTS (SELECT FROM deliveries WHERE webhook_id = w.id AND next_attempt_at <= now())`,
  );
}

/** In a transaction. Takes the delivery that is due longest, unless another is under way. */
export async function claimDelivery(sql: Sql, webhookId: string): Promise<Claimed | undefined> {
  const [webhook] = await sql.query<Webhook>(
    `SELECT * FROM webhooks WHERE id = $1 AND ${FREE} FOR NO KEY UPDATE SKIP LOCKED`,
    [webhookId],
  );
  if (!webhook) return undefined;
  const [delivery] = await sql.query<Delivery>(
    `UPDATE deliveries SET attempts = attempts + 1, last_attempt_at = now()
     WHERE id = (SELECT id FROM deliveries WHERE webhook_id = $1 AND next_attempt_at <= now()
                 ORDER BY next_attempt_at LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED)
     RETURNING *`,
    [webhookId],
  );
  if (!delivery) return undefined;
  await sql.query(
    'UPDATE webhooks SET busy_until = now() + make_interval(secs => $2) WHERE id = $1',
    [webhookId, CLAIM_SECONDS],
  );
  return { webhook, delivery };
}

export async function releaseWebhook(sql: Sql, webhookId: string): Promise<void> {
  await sql.query('UPDATE webhooks SET busy_until = NULL WHERE id = $1', [webhookId]);
}

const endingOf = ({ error }: Attempt) => (error ? 'failed' : 'delivered');

/** In a transaction. A worker that was taken for dead records nothing. */
export async function recordAttempt(sql: Sql, delivery: Delivery, attempt: Attempt): Promise<void> {
  const { id, webhookId, attempts } = delivery;
  // The webhook is locked before its delivery, as when it is deleted.
  await sql.query('SELECT FROM webhooks WHERE id = $1 FOR NO KEY UPDATE', [webhookId]);
  const wait = secondsToNextAttempt(attempts, attempt);
  const status = wait === null ? endingOf(attempt) : 'pending';
  const [recorded] = await sql.query<Delivery>(
    `UPDATE deliveries SET status = $3, response_status = $4, error = $5,
                           next_attempt_at = now() + make_interval(secs => $6),
                           open_for = CASE WHEN $3 = 'pending' THEN open_for END
     WHERE id = $1 AND attempts = $2 RETURNING outdated`,
    [id, attempts, status, attempt.responseStatus, attempt.error, wait],
  );
  if (!recorded) return;
  if (recorded.outdated && status !== 'pending') await publishAgain(sql, id);
  await releaseWebhook(sql, webhookId);
}

/** Logs a message that was sent once, past the outbox. */
export async function recordTest(
  sql: Sql,
  webhookId: string,
  { id, type, data, createdAt }: Message,
  attempt: Attempt,
): Promise<Delivery> {
  const rows = await sql.query<Delivery>(
    `INSERT INTO deliveries (id, webhook_id, type, data, created_at, last_attempt_at, attempts,
                             status, response_status, error)
     VALUES ($1, $2, $3, $4, $5, $5, 1, $6, $7, $8) RETURNING *`,
    [
      id,
      webhookId,
      type,
      data,
      createdAt,
      endingOf(attempt),
      attempt.responseStatus,
      attempt.error,
    ],
  );
  return only(rows);
}

export async function endBackOff(sql: Sql, webhookId: string): Promise<void> {
  await sql.query(
    `UPDATE deliveries SET next_attempt_at = now()
     WHERE id IN (SELECT id FROM deliveries WHERE webhook_id = $1 AND next_attempt_at > now()
                  FOR NO KEY UPDATE SKIP LOCKED)`,
    [webhookId],
  );
}

/** Pending ones go too, which bounds a dead receiver's backlog. News of changes stays. */
export async function clearOldDeliveries(sql: Sql): Promise<void> {
  await sql.query(
    `DELETE FROM deliveries
     WHERE id IN (SELECT id FROM deliveries
                  WHERE created_at < now() - make_interval(days => $1) AND open_for IS NULL
                  FOR UPDATE SKIP LOCKED)`,
    [KEPT_DAYS],
  );
}
