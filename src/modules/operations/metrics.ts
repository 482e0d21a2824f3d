import { Counter, Gauge, Registry } from 'prom-client';
import { only, type Sql } from '../../infra/database/sql.js';
import type { RunTotal } from '../../infra/database/entities/operations.entities.js';

const DOCUMENT_STATUSES = ['ready', 'failed', 'skipped'] as const;

interface SourceGroup extends Record<(typeof DOCUMENT_STATUSES)[number], number> {
  type: string;
  status: string;
  sources: number;
  held: number;
}

// Every figure comes from rows that are kept up as the work commits. No document is counted here.

const SOURCES = `
  SELECT type,
         CASE WHEN paused THEN 'paused' WHEN trouble IS NOT NULL THEN trouble
              WHEN held_count > 0 THEN 'held'
              WHEN id IN (SELECT source_id FROM runs WHERE finished_at IS NULL) THEN 'syncing'
              ELSE 'idle' END AS status,
         count(*) AS sources, sum(ready_count) AS ready, sum(failed_count) AS failed,
         sum(skipped_count) AS skipped, sum(held_count) AS held
  FROM sources WHERE tenant_id = $1 AND NOT deleting GROUP BY 1, 2`;

const BACKLOG = `
  WITH work AS (
    SELECT coalesce(s.lease_expires_at > now(), false) AS attended,
           least(s.next_run_at, greatest(r.created_at, s.lease_expires_at)) AS due_at
    FROM sources s LEFT JOIN (
      SELECT DISTINCT ON (source_id) source_id, created_at FROM runs
      WHERE finished_at IS NULL ORDER BY source_id, number) r ON r.source_id = s.id
    WHERE s.tenant_id = $1 AND NOT s.deleting)
  SELECT count(*) FILTER (WHERE attended) AS running,
         count(*) FILTER (WHERE NOT attended AND due_at <= now()) AS waiting,
         greatest(0, extract(epoch FROM now() - min(due_at) FILTER (WHERE NOT attended)))::float AS delay
  FROM work`;

/** The figures of one scrape. */
class Figures {
  readonly registry = new Registry();

  gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: `headwater_${name}`, help, labelNames, registers: [this.registry] });
  }

  counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `headwater_${name}`, help, labelNames, registers: [this.registry] });
  }
}

async function addSources(figures: Figures, sql: Sql, tenantId: string): Promise<void> {
  const sources = figures.gauge('sources', 'Sources', 'type', 'status');
  const documents = figures.gauge('documents', 'Stored documents', 'type', 'status');
  const held = figures.gauge('held_deletions', 'Deletions that wait for a person', 'type');
  for (const { type, status, ...group } of await sql.query<SourceGroup>(SOURCES, [tenantId])) {
    sources.set({ type, status }, group.sources);
    held.inc({ type }, group.held);
    for (const status of DOCUMENT_STATUSES) documents.inc({ type, status }, group[status]);
  }
}

async function addBacklog(figures: Figures, sql: Sql, tenantId: string): Promise<void> {
  const { running, waiting, delay } = only(
    await sql.query<{ running: number; waiting: number; delay: number }>(BACKLOG, [tenantId]),
  );
  figures.gauge('runs_running', 'Runs that a living worker holds').set(running);
  figures.gauge('runs_waiting', 'Sources that are due and have no worker').set(waiting);
  figures.gauge('run_delay_seconds', 'How long the first of them has waited').set(delay);
}

async function addTotals(figures: Figures, sql: Sql, tenantId: string): Promise<void> {
  const runs = figures.counter('runs_total', 'Runs that have ended', 'type', 'status');
  const seconds = figures.counter('run_seconds_total', 'The time that they took', 'type');
  const items = figures.counter('items_total', 'The sums of their counts', 'type', 'outcome');
  const totals = await sql.query<RunTotal>('SELECT * FROM run_totals WHERE tenant_id = $1', [
    tenantId,
  ]);
  for (const { type, status, counts, ...total } of totals) {
    runs.inc({ type, status }, total.runs);
    seconds.inc({ type }, total.seconds);
    for (const [outcome, count] of Object.entries(counts)) items.inc({ type, outcome }, count);
  }

  const { changes } = only(
    await sql.query<{ changes: number }>(
      'SELECT coalesce(sum(last_seq), 0)::bigint AS changes FROM knowledge_bases WHERE tenant_id = $1',
      [tenantId],
    ),
  );
  figures.counter('changes_total', 'Entries written to the feeds').inc(changes);
}

/** One tenant's figures across all workers, in Prometheus's text format. */
export async function readMetrics(sql: Sql, tenantId: string): Promise<string> {
  const figures = new Figures();
  for (const add of [addSources, addBacklog, addTotals]) await add(figures, sql, tenantId);
  return figures.registry.metrics();
}
