import { only, type Sql } from '../../infra/database/sql.js';
import { Absences } from '../documents/absences.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { storable } from '../../base/storable.js';
import { ANY_REASON } from '../../engine/sync/store.js';
import { publishOfSource } from '../webhooks/outbox.js';
import type { Run, RunError } from '../../infra/database/entities/run.entities.js';

/** Stores how a run has left its source, and publishes what a person does not know of yet. */
export async function noteHealth(
  sql: Sql,
  { id: runId, sourceId }: Run,
  trouble: Source['trouble'],
  error?: RunError,
): Promise<void> {
  // After a failed run, what is absent has not been before the guard, and is not held.
  const held = trouble ? null : await new Absences(sql, sourceId).countUnapproved(ANY_REASON);
  const before = only(
    await sql.query<Pick<Source, 'trouble' | 'heldCount'>>(
      `UPDATE sources s SET trouble = $2, held_count = coalesce($3, s.held_count)
       FROM sources prior WHERE s.id = $1 AND prior.id = $1
       RETURNING prior.trouble, prior.held_count`,
      [sourceId, trouble, held],
    ),
  );
  if (trouble && trouble !== before.trouble) {
    const data = { runId, status: trouble, error: error && storable(error) };
    await publishOfSource(sql, sourceId, 'source.needs_attention', data);
  }
  if (held !== null && held > before.heldCount) {
    await publishOfSource(sql, sourceId, 'deletions.held', { runId, held });
  }
}
