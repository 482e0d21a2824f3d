-- Kept with the webhook, since its deliveries are many and are deleted after a week.
ALTER TABLE webhooks ADD last_attempt_at timestamptz, ADD last_error jsonb;

UPDATE webhooks w SET last_attempt_at = d.last_attempt_at, last_error = d.error
FROM (SELECT DISTINCT ON (webhook_id) webhook_id, last_attempt_at, error FROM deliveries
      WHERE status <> 'pending' OR error IS NOT NULL
      ORDER BY webhook_id, last_attempt_at DESC) d
WHERE d.webhook_id = w.id;
