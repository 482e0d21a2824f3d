import type { Content, Item } from '../../sdk/contract/connector.js';
import { ConnectorError, toErrorInfo, type ErrorInfo } from '../../base/errors.js';
import { Budget } from './budget.js';
import { isUpToDate } from './compare.js';
import { discard, receive, type Download } from './download.js';
import { extractContent } from './extract-content.js';
import { exceedsFilter, mediaTypeOf, pathOf, screen, screeningOf } from './filter.js';
import type { ItemOutcome, Sighting } from './outcome.js';
import { isUnread } from './page-entries.js';
import { isPermanent } from './item-errors.js';
import type { StoredDocument } from './store.js';
import type { SyncRun, SyncSource } from './sync-run.js';

const DEFAULT_CONCURRENCY = 8;
/** Smaller files never queue for memory behind another source's large ones. */
const LARGE_BYTES = 256 * 1024;
/** A download whose body breaks off starts again this often. Connectors retry only requests. */
const BODY_TRIES = 3;

export type IngestRun = Pick<SyncRun, 'connection' | 'resources' | 'counts' | 'signal'> & {
  source: Pick<SyncSource, 'id' | 'filter' | 'extraction' | 'maxChars' | 'keepOriginals'>;
};

export interface Task {
  id: string;
  item: Item;
  stored: StoredDocument | undefined;
  sighting?: Sighting;
  /** Taken from the store's failed items, not from a listing. */
  isRetry: boolean;
  /** Called once the outcome is committed. */
  releases: (() => void)[];
}

/** Fetches and extracts items. An item that fails is an outcome like any other. */
export class Ingester {
  private readonly downloads: Budget;

  constructor(private readonly run: IngestRun) {
    this.downloads = new Budget(run.connection.concurrency ?? DEFAULT_CONCURRENCY);
  }

  async ingest(task: Task): Promise<ItemOutcome> {
    const error = screen(task.item, this.run.source);
    if (error) return this.reject(task, error);
    try {
      return await this.fetchAndExtract(task);
    } catch (error) {
      this.run.signal.throwIfAborted();
      const concernsEveryItem = error instanceof ConnectorError && error.code === 'auth';
      if (concernsEveryItem) throw error;
      return this.reject(task, toErrorInfo(error));
    }
  }

  private reject({ id, item, stored, sighting, isRetry }: Task, error: ErrorInfo): ItemOutcome {
    // Where nothing is ever pruned, an item that is gone would else be retried forever.
    const isGone = isRetry && error.code === 'not_found';
    const retry = !isPermanent(error.code) && !isGone && !isUnread(item);
    const { source } = this.run;
    const screening = screeningOf(item, source);
    const withdraw = stored !== undefined && exceedsFilter(stored, source);
    return { kind: 'error', id, item, sighting, error, screening, retry, withdraw };
  }

  private async fetchAndExtract(task: Task): Promise<ItemOutcome> {
    const { id, stored, sighting } = task;
    const { content, download } = await this.download(task.item);
    try {
      const { body, mediaType, fingerprint = task.item.fingerprint, ...fetched } = content;
      const item = { ...task.item, fingerprint };
      if (stored?.contentHash === download.hash && isUpToDate(stored, this.run.source)) {
        return { kind: 'same_bytes', id, item, sighting, fetched };
      }
      if (download.size > LARGE_BYTES) {
        task.releases.push(await this.run.resources.memory.take(download.size));
      }
      const declared = declaredType(mediaType ?? mediaTypeOf(item), body);
      const file = { name: pathOf(item), mediaType: declared, download };
      const extracted = await extractContent(this.run, file);
      return { kind: 'extracted', id, item, sighting, fetched, content: extracted };
    } finally {
      await discard(download);
    }
  }

  private async download(item: Item): Promise<{ content: Content; download: Download }> {
    const { source, resources, signal, counts } = this.run;
    const limits = { maxBytes: source.filter.maxBytes, spoolFolder: resources.spoolFolder, signal };
    const release = await this.downloads.take();
    try {
      for (let tries = 1; ; tries += 1) {
        signal.throwIfAborted();
        const content = await this.fetch(item);
        try {
          const download = await receive(content.body, limits);
          if (item.text === undefined) counts.downloaded += 1;
          return { content, download };
        } catch (error) {
          if (toErrorInfo(error).code !== 'unreachable' || tries === BODY_TRIES) throw error;
        }
      }
    } finally {
      release();
    }
  }

  private async fetch(item: Item): Promise<Content> {
    if (item.text !== undefined) return { body: item.text };
    const content = await this.run.connection.fetch?.(item);
    if (!content) throw new Error('The connector lists an item without text and cannot fetch it.');
    return content;
  }
}

/** A string was decoded already: a charset named inside it no longer holds. */
function declaredType(mediaType: string | undefined, body: Content['body']): string | undefined {
  if (typeof body !== 'string' || !mediaType) return mediaType;
  return `${mediaType.split(';')[0]}; charset=utf-8`;
}
