import type { Content, Item } from '../../sdk/contract/connector.js';
import { ConnectorError, toErrorInfo, type ErrorInfo } from '../../base/errors.js';
import { FairBudget } from '../../base/fair-budget.js';
import { isUpToDate } from './compare.js';
import { ContentReader } from './content-reader.js';
import { discard, receive, type Download } from './download.js';
import type { ReceivedFile } from './extract-content.js';
import { mediaTypeOf, pathOf, screen } from './filter.js';
import { holdMemory } from './hold-memory.js';
import type { ExtractedOutcome, ItemOutcome, Sighting } from './outcome.js';
import { isUnread } from './page-entries.js';
import { isPermanent } from './item-errors.js';
import { reject } from './reject.js';
import type { StoredDocument } from './store.js';
import type { SyncRun, SyncSource } from './sync-run.js';

const DEFAULT_CONCURRENCY = 8;
/** A download whose body breaks off starts again this often. Connectors retry only requests. */
const BODY_TRIES = 3;

const EMPTY_DOWNLOAD = 'The download was empty, though the listing gives the item a size.';

export type IngestRun = Pick<SyncRun, 'connection' | 'resources' | 'counts' | 'signal'> & {
  source: Pick<
    SyncSource,
    'id' | 'filter' | 'extraction' | 'maxChars' | 'chunkOptions' | 'keepOriginals'
  >;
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
  /** Called if the download has gone to disk. */
  onSpooled?: () => void;
}

export interface Extracted {
  outcome: ExtractedOutcome;
  file: ReceivedFile;
  /** Frees the outcome's memory before the task ends. */
  release: () => void;
}

/** Fetches and extracts items. An item that fails is an outcome like any other. */
export class Ingester<Last> {
  private readonly downloads: FairBudget;
  private readonly reader: ContentReader;

  /** `finish` gives an extracted item its last outcome, while its download is still at hand. */
  constructor(
    private readonly run: IngestRun,
    private readonly finish: (extracted: Extracted) => Last | Promise<Last>,
  ) {
    this.downloads = new FairBudget(run.connection.concurrency ?? DEFAULT_CONCURRENCY);
    this.reader = new ContentReader(run);
  }

  async ingest(task: Task): Promise<ItemOutcome | Last> {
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

  private reject(task: Task, error: ErrorInfo): ItemOutcome {
    // Where nothing is ever pruned, an item that is gone would else be retried forever.
    const isGone = task.isRetry && error.code === 'not_found';
    const retry = !isPermanent(error.code) && !isGone && !isUnread(task.item);
    return { ...reject(task, error, this.run.source), sighting: task.sighting, retry };
  }

  private async fetchAndExtract(task: Task): Promise<ItemOutcome | Last> {
    const { id, stored, sighting } = task;
    const { content, download } = await this.download(task.item);
    if (!Buffer.isBuffer(download.data)) task.onSpooled?.();
    try {
      const {
        body,
        mediaType,
        mayBeEmpty,
        fingerprint = task.item.fingerprint,
        ...fetched
      } = content;
      const item = { ...task.item, fingerprint };
      if (stored?.contentHash === download.hash && isUpToDate(stored, this.run.source)) {
        return { kind: 'same_bytes', id, item, sighting, fetched };
      }
      const release = await holdMemory(this.run.resources, download.size);
      task.releases.push(release);
      const declared = declaredType(mediaType ?? mediaTypeOf(item), body);
      const allowance = this.run.source.extraction.archives ? undefined : null;
      const file = { name: pathOf(item), mediaType: declared, download, allowance };
      const extracted = await this.reader.read(file, stored, task.releases);
      const outcome = {
        kind: 'extracted',
        id,
        item,
        sighting,
        fetched,
        content: extracted,
      } as const;
      return await this.finish({ outcome, file, release });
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
          if (isDoubtfullyEmpty(item, content, download)) {
            if (tries < BODY_TRIES) continue;
            if (item.size) throw new ConnectorError('remote', EMPTY_DOWNLOAD);
          }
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

/** A gateway's empty answer must not pass for a file that was emptied. */
function isDoubtfullyEmpty(item: Item, content: Content, { size }: Download): boolean {
  const { fingerprint, mayBeEmpty } = content;
  if (mayBeEmpty) return false;
  const hasChangedSinceListing = fingerprint !== undefined && fingerprint !== item.fingerprint;
  return size === 0 && item.size !== 0 && item.text === undefined && !hasChangedSinceListing;
}
