import type { Service } from '../app/service.js';
import { RunsService } from '../modules/runs/runs.service.js';
import { SearchIndexes } from '../modules/search/search-indexes.js';
import { SourceViews } from '../modules/sources/source-views.js';
import type { Located } from './location.js';
import { register, type Registered } from './register.js';

export interface ServedSource extends Registered {
  name: string;
  knowledgeBase: string;
}

/** Makes each location a scheduled source, and turns search on for its knowledge base. */
export async function registerForSearch(service: Service, located: Located[]) {
  const { app } = service;
  const sources: ServedSource[] = [];
  for (const location of located) {
    const { tenantId, sourceId } = await register(service, location, { scheduled: true });
    const { name, knowledgeBase } = await app.get(SourceViews).get(tenantId, sourceId);
    await app.get(SearchIndexes).enable(tenantId, knowledgeBase);
    sources.push({ tenantId, sourceId, name, knowledgeBase });
  }
  return sources;
}

/**
 * The id of the run that is under way, or of a new one. A paused source gets none. The state is read
 * here, as the scheduler may have started a run since the source was registered.
 */
export async function requestFirstRun({ app }: Service, { tenantId, sourceId }: Registered) {
  const { status, lastRun } = await app.get(SourceViews).get(tenantId, sourceId);
  if (status === 'paused') return undefined;
  if (lastRun?.finishedAt === null) return lastRun.id;
  const request = { kind: 'sync', trigger: 'manual' } as const;
  return (await app.get(RunsService).request(tenantId, sourceId, request)).id;
}
