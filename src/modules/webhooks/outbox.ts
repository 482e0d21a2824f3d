import { Injectable } from '@nestjs/common';
import type { Sql } from '../../infra/database/sql.js';
import type { EventType } from '../../infra/database/entities/webhook.entities.js';

// Each function is called in the transaction of its event, so neither is stored without the other.

/** Long enough for the batches of a small run to share one event. */
const GATHER_SECONDS = 1;

/** A webhook that is being deleted is passed over, where its foreign key would fail the run. */
const listeners = (type: string) => `
  JOIN webhooks w ON w.tenant_id = k.tenant_id AND ${type} = ANY(w.events)
                 AND coalesce(w.knowledge_base = k.name, true)`;
const UNLESS_DELETED = 'FOR KEY SHARE OF w SKIP LOCKED';

/**
 * Joins the delivery that is pending, if there is one. Joining locks it even where nothing is
 * updated, so it cannot go out before these changes can be read.
 */
export async function publishChanges(sql: Sql, knowledgeBaseId: number): Promise<void> {
  await sql.query(
    `INSERT INTO deliveries (id, webhook_id, type, data, open_for, next_attempt_at)
     SELECT gen_random_uuid(), w.id, $2, jsonb_build_object('knowledgeBase', k.name), k.name,
            clock_timestamp() + make_interval(secs => $3)
     FROM knowledge_bases k ${listeners('$2')}
     WHERE k.id = $1 ${UNLESS_DELETED}
     ON CONFLICT (webhook_id, open_for) WHERE open_for IS NOT NULL
     DO UPDATE SET outdated = true WHERE deliveries.attempts > 0 AND NOT deliveries.outdated`,
    [knowledgeBaseId, 'changes.ready' satisfies EventType, GATHER_SECONDS],
  );
}

/** Announces the changes that joined this delivery too late. */
export async function publishAgain(sql: Sql, deliveryId: string): Promise<void> {
  await sql.query(
    `INSERT INTO deliveries (id, webhook_id, type, data, open_for, next_attempt_at)
     SELECT gen_random_uuid(), webhook_id, type, data, data->>'knowledgeBase',
            clock_timestamp() + make_interval(secs => $2)
     FROM deliveries WHERE id = $1`,
    [deliveryId, GATHER_SECONDS],
  );
}

export async function publishOfSource(
  sql: Sql,
  sourceId: string,
  type: Exclude<EventType, 'changes.ready'>,
  data: object,
): Promise<void> {
  await sql.query(
    `INSERT INTO deliveries (id, webhook_id, type, data, next_attempt_at)
     SELECT gen_random_uuid(), w.id, $2,
            jsonb_build_object('knowledgeBase', k.name, 'sourceId', s.id, 'sourceName', s.name) || $3,
            clock_timestamp()
     FROM sources s JOIN knowledge_bases k ON k.id = s.knowledge_base_id ${listeners('$2')}
     WHERE s.id = $1 ${UNLESS_DELETED}`,
    [sourceId, type, data],
  );
}

@Injectable()
export class Outbox {
  readonly publishChanges = publishChanges;
  readonly publishForSource = publishOfSource;
}
