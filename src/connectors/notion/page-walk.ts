import { z } from 'zod';
import type { Gap, Json } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { hasCode } from '../../sdk/network/responses.js';
import { isBefore } from '../../sdk/paging/time-cursor.js';
import { pageTurn, type PageTurn } from '../../sdk/paging/paged-api.js';
import { gather } from '../../sdk/paging/paging.js';
import { readState } from '../../sdk/contract/stored-state.js';
import type { NotionApi } from './api.js';
import { notionPage, type NotionPage } from './page.js';
import { parent, type Scope } from './scope.js';

export type Batch = { pages: NotionPage[]; checkpoint?: Json; gap?: Gap };

const dataSource = z.object({ id: z.string(), parent, in_trash: z.boolean().optional() });

/** Within the search, or past it and past the data sources up to `after`. */
const walkCheckpoint = z.object({ next: pageTurn.optional(), after: z.string().optional() });

const TOO_MANY: Gap = {
  part: "the pages beyond Notion's search",
  code: 'remote',
  message: "More pages are shared than Notion's search can list. Share fewer with the integration.",
};

/** Newest first. With a gap where Notion stopped before it reached that time. */
export async function* pagesEditedSince(api: NotionApi, since: Date): AsyncIterable<Batch> {
  for await (const { results, isCapped } of api.search('page', 'descending', notionPage)) {
    const pages = results.filter((page) => !isBefore(page.last_edited_time, since));
    const isDone = pages.length < results.length;
    yield { pages, gap: isCapped && !isDone ? TOO_MANY : undefined };
    if (isDone) return;
  }
}

/** Oldest first, so that a page edited meanwhile moves ahead and is not missed. */
async function* searchedPages(api: NotionApi, resume?: PageTurn): AsyncIterable<Batch> {
  let reached = new Date(0);
  for await (const { results, next, isCapped } of api.search(
    'page',
    'ascending',
    notionPage,
    resume,
  )) {
    reached = new Date(results.at(-1)?.last_edited_time ?? reached);
    yield { pages: results, checkpoint: next && { next } };
    if (isCapped) yield* pagesEditedSince(api, reached);
  }
}

/** A query ends at 10,000 rows, so the next one starts at the creation time where it stopped. */
async function* rowsOf(api: NotionApi, id: string, isSlim: boolean): AsyncIterable<Batch> {
  const url = `data_sources/${id}/query`;
  const query = { filter_properties: isSlim ? 'title' : undefined };
  const sorts = [{ timestamp: 'created_time', direction: 'ascending' }];
  let from: string | undefined;
  for (let isCapped = true; isCapped;) {
    const filter = from && { timestamp: 'created_time', created_time: { on_or_after: from } };
    const request = { url, query, json: { sorts, filter, result_type: 'page' } };
    let reached = from;
    for await (const page of api.list(request, notionPage)) {
      reached = page.results.at(-1)?.created_time ?? reached;
      isCapped = page.isCapped;
      yield { pages: page.results };
    }
    if (isCapped && reached === from) {
      const message = `More rows of the data source ${id} were created in one minute than Notion lists.`;
      yield { pages: [], gap: { part: `the data source ${id}`, code: 'remote', message } };
      return;
    }
    from = reached;
  }
}

/** Search promises no complete list of rows, so each data source is asked for its own. */
export async function* everyPage(
  api: NotionApi,
  scope: Scope,
  { checkpoint, isSlim = false }: { checkpoint?: Json; isSlim?: boolean },
): AsyncIterable<Batch> {
  const { next, after } = readState(walkCheckpoint, checkpoint ?? {});
  const shared = await gather(
    api.search('data_source', 'ascending', dataSource),
    (page) => page.results,
  );
  const live = await scope.within(shared.filter((source) => !source.in_trash));
  const queried = new Set(live.map(({ id }) => id));

  if (after === undefined) {
    let found = shared.length;
    for await (const batch of searchedPages(api, next)) {
      found += batch.pages.length;
      const pages = batch.pages.filter((page) => !queried.has(page.parent.data_source_id ?? ''));
      yield { ...batch, pages };
    }
    if (found === 0 && !next) {
      const advice = "Add it under Connections in a page's menu.";
      throw new ConnectorError('not_found', `Nothing is shared with the integration. ${advice}`);
    }
  }
  for (const id of [...queried].sort().filter((one) => one > (after ?? ''))) {
    try {
      yield* rowsOf(api, id, isSlim);
    } catch (error) {
      if (!hasCode(error, 'not_found', 'permission', 'remote')) throw error;
      const part = `the data source ${id}`;
      const message = `Cannot read ${part}. ${error.message}`;
      yield { pages: [], gap: { part, code: error.code, message } };
    }
    yield { pages: [], checkpoint: { after: id } };
  }
}
