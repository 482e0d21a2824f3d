import { setTimeout as sleep } from 'node:timers/promises';
import { styleText } from 'node:util';
import type { Service } from '../app/service.js';
import { parseOrRefuse } from '../infra/http/api-error.js';
import type { Caller } from '../modules/auth/caller.js';
import { TenantsService } from '../modules/auth/tenants.service.js';
import { toCitation } from '../modules/search/citation.js';
import { SearchIndexes } from '../modules/search/search-indexes.js';
import { searchRequestSchema, type Hit } from '../modules/search/search.schemas.js';
import { SearchService } from '../modules/search/search.service.js';
import { printable, showStatus } from './terminal.js';
import { withService } from './with-service.js';

const LOOK_AGAIN_MS = 200;
/** A sync that is under way keeps the index from ever being quite done. */
const MAX_WAIT_MS = 60_000;
const EXCERPT_CHARS = 320;
const LEAD_CHARS = 80;

export interface SearchOptions {
  knowledgeBase: string;
  limit: string;
  mode?: string;
  user?: string;
  json?: boolean;
}

/** Builds the index in this process, unless a worker beside it does. */
async function catchUp({ app }: Service, tenantId: string, knowledgeBase: string): Promise<void> {
  const indexes = app.get(SearchIndexes);
  await indexes.enable(tenantId, knowledgeBase);
  const endsAt = performance.now() + MAX_WAIT_MS;
  for (;;) {
    const { pending, error } = await indexes.advance(tenantId, knowledgeBase);
    const left = `${pending.toLocaleString('en-US')} chunks`;
    const isOver = pending === 0 || error !== undefined || performance.now() > endsAt;
    showStatus(isOver ? '' : `Indexing: ${left} left`);
    if (error) console.error(`Indexing has stopped: ${printable(error.message)}`);
    if (isOver && pending > 0) console.error(`The index lacks ${left}, so hits may be missing.`);
    if (isOver) return;
    await sleep(LOOK_AGAIN_MS);
  }
}

/** The stretch of the text that has the most matches, on one line. */
function toExcerpt({ chunk: { text }, highlights = [] }: Hit): string {
  const within = (from: number) =>
    highlights.filter(({ start, end }) => start >= from && end <= from + EXCERPT_CHARS);
  const starts = highlights.slice(0, 200).map(({ start }) => Math.max(0, start - LEAD_CHARS));
  const from = starts.reduce(
    (best, at) => (within(at).length > within(best).length ? at : best),
    0,
  );
  const plain = (start: number, end: number) => printable(text.slice(start, end));

  let [excerpt, at] = [from > 0 ? '…' : '', from];
  for (const { start, end } of within(from)) {
    const match = plain(start, end);
    excerpt += plain(at, start) + (process.stdout.isTTY ? styleText('bold', match) : match);
    at = end;
  }
  excerpt += plain(at, from + EXCERPT_CHARS) + (from + EXCERPT_CHARS < text.length ? '…' : '');
  return excerpt.replace(/\s+/g, ' ');
}

function formatHit(hit: Hit, index: number): string {
  const { citationUrl, key } = hit.chunk;
  const lines = [printable(toCitation(hit.chunk)), printable(citationUrl ?? key), toExcerpt(hit)];
  return `${index + 1}. ${lines.join('\n   ')}\n`;
}

export async function search(words: string[], { json, ...options }: SearchOptions): Promise<void> {
  const given = { ...options, query: words.join(' '), limit: Number(options.limit) };
  const request = parseOrRefuse(searchRequestSchema, { ...given, highlight: !json });
  const { knowledgeBase } = options;

  await withService(async (service) => {
    const tenantId = await service.app.get(TenantsService).ensure();
    const caller: Caller = { tenantId, role: 'admin', knowledgeBases: null };
    const { data: bases } = await service.app
      .get(SearchIndexes)
      .listKnowledgeBases({ ...caller, knowledgeBases: [knowledgeBase] }, { limit: 1 });
    if (!bases[0]?.sources) {
      const name = printable(knowledgeBase);
      throw new Error(
        `The knowledge base "${name}" has no source. Run \`headwater sync LOCATION\`.`,
      );
    }
    await catchUp(service, tenantId, knowledgeBase);
    const hits = await service.app.get(SearchService).search(caller, request);
    for (const { message } of hits.warnings) console.error(printable(message));
    if (json) console.log(JSON.stringify(hits, null, 2));
    else if (hits.data.length === 0) console.error('No passage matches.');
    else console.log(hits.data.map(formatHit).join('\n'));
  });
}
