import type { Service } from '../app/service.js';
import { RunsService } from '../modules/runs/runs.service.js';
import { SearchIndexes } from '../modules/search/search-indexes.js';
import { SourceViews } from '../modules/sources/source-views.js';
import type { Located } from './location.js';
import { register, type Registered } from './register.js';

export interface ServedSource extends Registered {
  name: string;
  knowledgeBase: string;
  /** The last run that had ended when the source was registered. */
  earlierRunId?: string;
}

/** Makes each location a scheduled source, and turns search on for its knowledge base. */
export async function registerForSearch(service: Service, located: Located[]) {
  const { app } = service;
  const sources: ServedSource[] = [];
  for (const location of located) {
    const { tenantId, sourceId } = await register(service, location, { scheduled: true });
    const { name, knowledgeBase, lastRun } = await app.get(SourceViews).get(tenantId, sourceId);
    await app.get(SearchIndexes).enable(tenantId, knowledgeBase);
    const earlierRunId = lastRun?.finishedAt ? lastRun.id : undefined;
    sources.push({ tenantId, sourceId, name, knowledgeBase, earlierRunId });
  }
  return sources;
}

/**
 * The id of the source's first run since it was registered. The scheduler may have started or even
 * finished it, and otherwise it is requested here. A paused source gets none.
 */
export async function requestFirstRun({ app }: Service, source: ServedSource) {
  const { tenantId, sourceId, earlierRunId } = source;
  const { status, lastRun } = await app.get(SourceViews).get(tenantId, sourceId);
  if (status === 'paused') return undefined;
  if (lastRun && lastRun.id !== earlierRunId) return lastRun.id;
  const request = { kind: 'sync', trigger: 'manual' } as const;
  return (await app.get(RunsService).request(tenantId, sourceId, request)).id;
}
