import { Counter, Gauge, Registry } from 'prom-client';
import type { Session } from '../../infra/database/database.js';
import type { SourcesRepository } from '../../infra/database/sources.repository.js';
import type { DestinationViews } from '../destinations/destination-views.js';
import type { FeedService } from '../documents/feed.service.js';
import type { ExtractionJobs } from '../runs/spreading/extraction-jobs.js';
import type { RunTotalsRepository } from './run-totals.repository.js';

const DOCUMENT_STATUSES = ['ready', 'failed', 'skipped'] as const;

interface Scrape {
  sql: Session;
  tenantId: string;
  sources: SourcesRepository;
  feed: FeedService;
  totals: RunTotalsRepository;
  destinations: DestinationViews;
  extractions: ExtractionJobs;
}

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

async function addSources(figures: Figures, { sql, tenantId, sources }: Scrape): Promise<void> {
  const count = figures.gauge('sources', 'Sources', 'type', 'status');
  const documents = figures.gauge('documents', 'Stored documents', 'type', 'status');
  const held = figures.gauge('held_deletions', 'Deletions that are held for approval', 'type');
  for (const { type, status, ...group } of await sources.countByStatus(sql, tenantId)) {
    count.set({ type, status }, group.sources);
    held.inc({ type }, group.held);
    for (const status of DOCUMENT_STATUSES) documents.inc({ type, status }, group[status]);
  }
}

async function addCoverage(figures: Figures, { sql, tenantId, sources }: Scrape): Promise<void> {
  const incomplete = figures.gauge('incomplete_sources', 'Sources whose coverage has gaps', 'type');
  const gaps = figures.gauge('coverage_gaps', 'Gaps in the coverage of sources', 'type');
  const age = figures.gauge(
    'coverage_age_seconds',
    'Longest time since a source was last synced completely',
    'type',
  );
  for (const { type, ...group } of await sources.measureCoverage(sql, tenantId)) {
    incomplete.set({ type }, group.incomplete);
    gaps.set({ type }, group.gaps);
    age.set({ type }, group.age);
  }
}

async function addBacklog(figures: Figures, { sql, tenantId, sources }: Scrape): Promise<void> {
  const { running, waiting, delay } = await sources.measureBacklog(sql, tenantId);
  figures.gauge('runs_running', 'Runs that a worker is executing').set(running);
  figures.gauge('runs_waiting', 'Sources that are due and have no worker').set(waiting);
  figures
    .gauge('run_delay_seconds', 'Longest time that a due source has waited for a worker')
    .set(delay);
}

async function addExtractions(figures: Figures, { sql, tenantId, extractions }: Scrape) {
  const { running, waiting } = await extractions.count(sql, tenantId);
  figures
    .gauge('extractions_running', 'Files that are being extracted for another worker')
    .set(running);
  figures
    .gauge('extractions_waiting', 'Files that wait for another worker to extract them')
    .set(waiting);
}

async function addTotals(figures: Figures, { sql, tenantId, feed, totals }: Scrape): Promise<void> {
  const runs = figures.counter('runs_total', 'Runs that have ended', 'type', 'status');
  const seconds = figures.counter(
    'run_seconds_total',
    'Total duration of the runs that have ended',
    'type',
  );
  const items = figures.counter(
    'items_total',
    'Sums of the counts of the runs that have ended',
    'type',
    'outcome',
  );
  for (const { type, status, counts, ...total } of await totals.list(sql, tenantId)) {
    runs.inc({ type, status }, total.runs);
    seconds.inc({ type }, total.seconds);
    for (const [outcome, count] of Object.entries(counts)) items.inc({ type, outcome }, count);
  }

  const changes = await feed.countChanges(sql, tenantId);
  figures.counter('changes_total', 'Entries written to the feeds').inc(changes);
}

async function addDestinations(figures: Figures, { sql, tenantId, destinations }: Scrape) {
  const names = ['destination', 'type'];
  const pending = figures.gauge(
    'destination_pending',
    'Changes that a destination has yet to write to its store',
    ...names,
  );
  const failing = figures.gauge(
    'destination_failing',
    '1 while a destination has an error',
    ...names,
  );
  const refused = figures.gauge(
    'destination_failed_chunks',
    "Chunks that a destination's embedder refuses",
    ...names,
  );
  const done = figures.counter(
    'destination_chunks_total',
    "Sums of a destination's counts",
    ...names,
    'outcome',
  );
  for (const view of await destinations.list(sql, tenantId)) {
    const labels = { destination: view.id, type: view.type };
    const { failed, ...totals } = view.counts;
    pending.set(labels, view.pending);
    failing.set(labels, Number(view.error !== null));
    refused.set(labels, failed);
    for (const [outcome, count] of Object.entries(totals)) done.inc({ ...labels, outcome }, count);
  }
}

/** One tenant's figures across all workers, in Prometheus's text format. */
export async function readMetrics(scrape: Scrape): Promise<string> {
  const figures = new Figures();
  const parts = [addSources, addCoverage, addBacklog, addExtractions, addTotals, addDestinations];
  for (const add of parts) await add(figures, scrape);
  return figures.registry.metrics();
}
