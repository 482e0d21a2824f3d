import type { Item } from '../../sdk/contract/connector.js';
import { scopeOf } from './filter.js';
import { Ingester, type IngestRun } from './ingest.js';
import { toEntries } from './page-entries.js';
import { revise, type Revision } from './revise.js';

async function firstItems(run: IngestRun, limit: number): Promise<Map<string, Item>> {
  const inScope = scopeOf(run.source.filter);
  const items = new Map<string, Item>();
  for await (const page of run.connection.load()) {
    for (const [id, item] of toEntries(page, run.source.id, inScope)) {
      if (typeof item === 'object' && items.set(id, item).size === limit) return items;
    }
  }
  return items;
}

/** The first documents as a run would store them. */
export async function preview(run: IngestRun, limit: number): Promise<Revision[]> {
  const ingester = new Ingester(run, ({ outcome }) => outcome);
  const revisionOf = async ([id, item]: [string, Item]) => {
    const releases: (() => void)[] = [];
    try {
      return revise(
        undefined,
        await ingester.ingest({ id, item, stored: undefined, isRetry: false, releases }),
      );
    } finally {
      for (const release of releases) release();
    }
  };
  return Promise.all([...(await firstItems(run, limit))].map(revisionOf));
}
