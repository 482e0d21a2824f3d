import { RunsService } from '../modules/runs/runs.service.js';
import { startService, type Service } from '../app/service.js';
import { Log } from '../infra/log/log.js';
import { Settings } from '../infra/settings/settings.js';
import { SourceViews } from '../modules/sources/source-views.js';
import { ensureAdminKey } from './admin-key.js';
import { resolveLocation } from './location.js';
import { registerForSearch, requestFirstRun, type ServedSource } from './served-locations.js';
import { formatGaps, formatSummary, printable } from './terminal.js';
import { untilStopped } from './until-stopped.js';
import { watchRun } from './watch-run.js';

export interface ServeOptions {
  worker: boolean;
}

async function greet(service: Service, isSearchable: boolean): Promise<void> {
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
  if (!isSearchable) return;
  console.log(`Search them, or give an agent the MCP server at ${url}/mcp:

  curl -H "Authorization: Bearer ${key.inShell}" ${url}/v1/search -d '{"query": "your words"}'
`);
}

async function showFirstRun(service: Service, source: ServedSource, signal: AbortSignal) {
  const { app } = service;
  const { tenantId, sourceId, name } = source;
  const say = (text: string) => console.log(printable(`${name}: ${text}`));
  const runId = await requestFirstRun(service, source);
  if (!runId) return say('paused');
  const runs = app.get(RunsService);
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
    const sources = await registerForSearch(service, located);
    await greet(service, sources.length > 0);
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
