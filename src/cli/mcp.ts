import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { StdioServerTransport } from '@modelcontextprotocol/server/stdio';
import { startService, type Service } from '../app/service.js';
import { Log } from '../infra/log/log.js';
import { Settings } from '../infra/settings/settings.js';
import { mayUse, wrongKey, type Caller } from '../modules/auth/caller.js';
import { hashKey, KeysService } from '../modules/auth/keys.service.js';
import { TenantsService } from '../modules/auth/tenants.service.js';
import { StoredDocuments } from '../modules/documents/stored-documents.js';
import { createMcpServer, type McpSession } from '../modules/mcp/mcp-server.js';
import { McpTools } from '../modules/mcp/mcp-tools.js';
import { SearchIndexes } from '../modules/search/search-indexes.js';
import { defaultKnowledgeBase } from '../modules/search/search.service.js';
import { SourceViews } from '../modules/sources/source-views.js';
import { resolveLocation } from './location.js';
import { registerForSearch, requestFirstRun } from './served-locations.js';
import type { Registered } from './register.js';
import { untilStopped } from './until-stopped.js';

/** The first search waits this long for the locations, well within a client's timeout. */
const FIRST_WAIT_MS = 20_000;
const LOOK_AGAIN_MS = 200;

/** Whoever starts the command can read the data folder, so a key is needed only to read less. */
async function identify({ app }: Service): Promise<Caller> {
  const key = app.get(Settings).env.HEADWATER_KEY;
  if (key === undefined) {
    return {
      tenantId: await app.get(TenantsService).ensure(),
      role: 'reader',
      knowledgeBases: null,
    };
  }
  const caller = await app.get(KeysService).findCaller(hashKey(key));
  if (!caller) throw wrongKey();
  return caller;
}

async function isBusy({ app }: Service, { tenantId, sourceId }: Registered): Promise<boolean> {
  const { status, lastRun, knowledgeBase } = await app.get(SourceViews).get(tenantId, sourceId);
  if (status !== 'paused' && lastRun?.finishedAt === null) return true;
  if ((await app.get(StoredDocuments).countAwaitingOcr(sourceId)) > 0) return true;
  return (await app.get(SearchIndexes).getStatus(tenantId, knowledgeBase)).pending > 0;
}

async function untilSearchable(service: Service, sources: Registered[]): Promise<void> {
  const endsAt = performance.now() + FIRST_WAIT_MS;
  for (const source of sources) {
    while (performance.now() < endsAt && (await isBusy(service, source)))
      await sleep(LOOK_AGAIN_MS);
  }
}

/** An agent that finds nothing should know if that is because a sync or OCR has not done its work. */
async function listGaps({ app }: Service, sources: Registered[], caller: Caller) {
  if (caller.person) return [];
  const warnings: string[] = [];
  for (const { tenantId, sourceId } of sources) {
    if (tenantId !== caller.tenantId) continue;
    const { name, coverage, knowledgeBase } = await app.get(SourceViews).get(tenantId, sourceId);
    if (!mayUse(caller, knowledgeBase)) continue;
    if (!coverage.complete) {
      warnings.push(`${name} may be incomplete. ${coverage.gaps[0]?.message ?? ''}`);
    }
    if ((await app.get(StoredDocuments).countAwaitingOcr(sourceId)) > 0) {
      warnings.push(`${name} has scans that OCR is still reading, so hits may be missing.`);
    }
  }
  return warnings;
}

/** Speaks MCP on stdin and stdout, so nothing else is printed there. Ends when stdin does. */
export async function mcp(locations: string[]): Promise<void> {
  const stopped = Promise.race([untilStopped(), once(process.stdin, 'end')]);
  const located = await Promise.all(locations.map((location) => resolveLocation(location)));
  const service = await startService(new Settings(), { worker: true, logLevel: 'warn' });
  try {
    const { app } = service;
    const caller = await identify(service);
    const sources = await registerForSearch(service, located);
    for (const source of sources) await requestFirstRun(service, source);
    const [first] = sources;
    const knowledgeBase = first?.knowledgeBase ?? defaultKnowledgeBase(caller);
    if (!first) await app.get(SearchIndexes).enable(caller.tenantId, knowledgeBase);

    let searchable: Promise<void> | undefined;
    const session: McpSession = {
      knowledgeBase,
      identify: () => identify(service),
      untilSearchable: () =>
        (searchable ??= untilSearchable(service, sources).catch(() => undefined)),
      listGaps: (searcher) => listGaps(service, sources, searcher),
    };
    const server = createMcpServer(app.get(McpTools), session, app.get(Log));
    await server.connect(new StdioServerTransport());
    await stopped;
    await server.close();
  } finally {
    await service.stop();
  }
}
