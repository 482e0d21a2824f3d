import { RunsService } from '../modules/runs/runs.service.js';
import { startService, type Service } from '../app/service.js';
import { Log } from '../infra/log/log.js';
import { Settings } from '../infra/settings/settings.js';
import { SourceViews } from '../modules/sources/source-views.js';
import { ensureAdminKey } from './admin-key.js';
import { resolveLocation } from './location.js';
import { register, type Registered } from './register.js';
import { formatGaps, formatSummary, printable } from './terminal.js';
import { untilStopped } from './until-stopped.js';
import { watchRun } from './watch-run.js';

export interface ServeOptions {
  worker: boolean;
}

async function greet(service: Service): Promise<void> {
  const { url } = service;
  const key = await ensureAdminKey(service);
  console.log(`
Headwater is running.

  Console    ${url}
  API docs   ${url}/docs
  Admin key  ${key.shown}

List the documents:

  curl -H "Authorization: Bearer ${key.inShell}" ${url}/v1/documents
`);
}

async function showFirstRun(
  { app }: Service,
  { tenantId, sourceId }: Registered,
  signal: AbortSignal,
) {
  const source = await app.get(SourceViews).get(tenantId, sourceId);
  const say = (text: string) => console.log(printable(`${source.name}: ${text}`));
  if (source.status === 'paused') return say('paused');
  const runs = app.get(RunsService);
  const { id: runId } =
    source.lastRun?.finishedAt === null
      ? source.lastRun
      : await runs.request(tenantId, sourceId, { kind: 'sync', trigger: 'manual' });
  const run = await watchRun({ runs, tenantId, runId }, signal);
  if (!run.finishedAt) return;
  if (run.status === 'failed') return say(`failed. ${run.error?.message}`);
  say(formatSummary(run));
  formatGaps((await app.get(SourceViews).get(tenantId, sourceId)).coverage).forEach(say);
}

export async function serve(locations: string[], options: ServeOptions): Promise<void> {
  const stopping = new AbortController();
  const stopped = untilStopped().then(() => stopping.abort());
  const settings = new Settings();
  const located = await Promise.all(locations.map((location) => resolveLocation(location)));
  // On a terminal, JSON lines for every run would bury what is meant for a person.
  const logLevel = process.stderr.isTTY ? 'warn' : 'info';
  const service = await startService(settings, { api: true, worker: options.worker, logLevel });
  try {
    const sources: Registered[] = [];
    for (const location of located)
      sources.push(await register(service, location, { scheduled: true }));
    await greet(service);
    for (const source of sources) {
      await showFirstRun(service, source, stopping.signal).catch((error: unknown) =>
        service.app.get(Log).error('Cannot show the progress of a run', error),
      );
    }
    await stopped;
  } finally {
    await service.stop();
  }
}
