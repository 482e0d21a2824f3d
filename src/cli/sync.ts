import { setTimeout as sleep } from 'node:timers/promises';
import type { Service } from '../app/service.js';
import { withAbort } from '../base/with-abort.js';
import { Database } from '../infra/database/database.js';
import { SourcesRepository } from '../infra/database/sources.repository.js';
import { TenantsService } from '../modules/auth/tenants.service.js';
import { Connections } from '../modules/connections/connections.js';
import { StoredDocuments } from '../modules/documents/stored-documents.js';
import { Maintenance } from '../modules/operations/maintenance/maintenance.js';
import type { Coverage } from '../modules/runs/coverage.js';
import type { RunRequest } from '../modules/runs/run-lifecycle.js';
import { RunWorker } from '../modules/runs/run-worker.js';
import type { RunView } from '../modules/runs/run.schemas.js';
import { RunsService } from '../modules/runs/runs.service.js';
import { LocationDryRun } from '../modules/sources/location-dry-run.js';
import { SourceViews } from '../modules/sources/source-views.js';
import { SourcesService } from '../modules/sources/sources.service.js';
import { finishReading, reportWarnings } from './finish-reading.js';
import { resolveLocation, type Located } from './location.js';
import { Mirror } from './mirror.js';
import { register, unregisterIfEmpty, type Registered } from './register.js';
import { chooseSiteOrFeed } from './site-or-feed.js';
import { formatGaps, formatSummary, printable } from './terminal.js';
import { untilStopped } from './until-stopped.js';
import { UsageError } from './usage-error.js';
import { readLog, watchRun, type Watched } from './watch-run.js';
import { withService } from './with-service.js';

const CLAIM_AGAIN_MS = 250;

export interface SyncOptions {
  dryRun?: boolean;
  reindex?: boolean;
  reload?: boolean;
  allowDeletions?: string;
  out?: string;
  json?: boolean;
}

/** A dry run changes no coverage, and reports none. */
type Result = RunView & { coverage?: Coverage };

function toRunRequest({ dryRun, reindex, reload, allowDeletions = '0' }: SyncOptions): RunRequest {
  if (dryRun && reindex) throw new UsageError('Give --dry-run or --reindex, not both.');
  if (!/^\d{1,15}$/.test(allowDeletions))
    throw new UsageError('--allow-deletions takes a whole number.');
  const kind = dryRun ? 'dry_run' : reindex ? 'reindex' : 'sync';
  return {
    kind,
    trigger: 'manual',
    options: { reload, allowDeletions: Number(allowDeletions) || undefined },
  };
}

function toExitCode({ status, counts, coverage }: Result): number {
  if (status === 'succeeded') return counts.held > 0 || coverage?.complete === false ? 3 : 0;
  return status === 'partial' ? 3 : 1;
}

/** This process carries the run out, unless a worker beside it is quicker. */
function carryOut(
  { app }: Service,
  { sourceId }: Registered,
  watched: Watched,
  stopping: AbortSignal,
) {
  return withAbort([stopping], (over) => {
    const attend = async () => {
      while (!over.aborted) {
        await app.get(RunWorker).attend(sourceId);
        await sleep(CLAIM_AGAIN_MS, undefined, { ref: false });
      }
    };
    const watching = watchRun(watched, over);
    return Promise.race([watching, attend().then(() => watching)]);
  });
}

function report(run: Result, json = false): void {
  const { status, counts, error, finishedAt, coverage } = run;
  const hasEnded = status === 'succeeded' || status === 'partial';
  if (hasEnded && coverage) for (const line of formatGaps(coverage)) console.error(line);
  if (counts.held > 0)
    console.error(`To approve the held deletions, add --allow-deletions ${counts.held}.`);
  // The log has told why a run is partial.
  if (error && status !== 'partial') console.error(`headwater: ${printable(error.message)}`);
  if (!finishedAt) console.error('Stopped. The next sync continues from here.');
  if (status === 'cancelled' && !error) console.error('The run was cancelled.');

  if (json) console.log(JSON.stringify(run, null, 2));
  else if (hasEnded) console.log((run.kind === 'dry_run' ? 'Dry run: ' : '') + formatSummary(run));
}

interface Task {
  located: Located;
  request: RunRequest;
  stopping: AbortSignal;
}

async function openMirror({ app }: Service, { grants }: Located, out: string) {
  const sources = await app
    .get(Database)
    .withSession((sql) => app.get(SourcesRepository).findBy(sql, { type: 'folder' }));
  const paths = sources.map((source) => app.get(Connections).toTarget(source).config.path);
  return Mirror.open(
    out,
    grants.folders ?? [],
    paths.filter((path) => typeof path === 'string'),
  );
}

async function syncForReal(service: Service, { located, request, stopping }: Task, out?: string) {
  const mirror = out === undefined ? undefined : await openMirror(service, located, out);
  const source = await register(service, located, { scheduled: false });
  const { tenantId, sourceId } = source;
  const runs = service.app.get(RunsService);
  const watched = { runs, tenantId, runId: (await runs.request(tenantId, sourceId, request)).id };
  const run = await carryOut(service, source, watched, stopping);

  if (run.finishedAt) await finishReading(service, sourceId, stopping);
  if (run.finishedAt) await mirror?.update(service.app.get(StoredDocuments), sourceId);
  for await (const line of readLog(watched, { level: 'warn' })) console.error(line);
  if (!stopping.aborted) await reportWarnings(service, sourceId);
  const { coverage, reindexAdvised } = await service.app.get(SourceViews).get(tenantId, sourceId);
  if (reindexAdvised)
    console.error(
      'This version can extract some documents better. To download them again, sync with --reindex.',
    );
  if (source.isNew && run.status === 'failed') await unregisterIfEmpty(service, source);
  return { ...run, coverage };
}

async function syncDry({ app }: Service, { located, request, stopping }: Task, json = false) {
  const tenantId = await app.get(TenantsService).ensure();
  const find = (one: Located) => app.get(SourcesService).findKnown(tenantId, one.source, one);
  const { source, ...origin } = await chooseSiteOrFeed(located, find);
  return app.get(LocationDryRun).perform(tenantId, source, origin, {
    options: request.options ?? {},
    signal: stopping,
    log(level, message) {
      if (level === 'warn') console.error(printable(message));
      else if (message.startsWith('Would ')) console[json ? 'error' : 'log'](printable(message));
    },
  });
}

/** Resolves to the exit code. */
export async function sync(location: string, options: SyncOptions): Promise<number> {
  const stop = new AbortController();
  const stopping = stop.signal;
  void untilStopped().then(() => stop.abort());
  const request = toRunRequest(options);
  const located = await resolveLocation(location);
  const { out, dryRun, json } = options;

  return withService(async (service) => {
    const task = { located, request, stopping };
    const run = await (dryRun ? syncDry(service, task, json) : syncForReal(service, task, out));
    report(run, json);
    // A run that has ended may still have left scans for OCR.
    const exitCode = stopping.aborted && !dryRun ? 1 : toExitCode(run);
    // A machine that only runs this command has no worker to clear old runs and blobs.
    if (!dryRun) await service.app.get(Maintenance).clear(stopping);
    return exitCode;
  });
}
