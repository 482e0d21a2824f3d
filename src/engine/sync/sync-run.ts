import type { Connection } from '../../sdk/contract/connector.js';
import type { ChunkOptions } from '../chunking/settings.js';
import type { Extraction, Extractor } from '../extraction/extraction.js';
import type { RecognizedPages } from '../extraction/ocr/ocr.js';
import type { ExtractionSettings } from '../extraction/settings.js';
import type { FairBudget } from '../../base/fair-budget.js';
import type { Counts } from './counts.js';
import type { DeletionPolicy } from './deletion-guard.js';
import type { Download } from './download.js';
import type { Filter } from './filter.js';
import type { DocumentReader, SyncState, SyncStore } from './store.js';

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

export interface SyncSource {
  id: string;
  filter: Filter;
  extraction: ExtractionSettings;
  deletion: DeletionPolicy;
  /** How often a polled source is listed in full. Null is never. */
  reloadEveryMs: number | null;
  /** Null turns chunks off. */
  maxChars: number | null;
  chunkOptions?: ChunkOptions;
  /** Its URLs are made of paths, so a new path is a new description. */
  tracksPaths?: boolean;
  keepOriginals: boolean;
  /** As the connector declares it. */
  windowed: boolean;
}

export interface RunOptions {
  prune?: boolean;
  reload?: boolean;
  allowDeletions?: number;
}

export type StoredExtraction = Omit<Extraction, 'chunks'>;

/** What all runs of a process share. */
export interface SyncResources {
  extractor: Pick<Extractor, 'extract' | 'unpack' | 'chunk'>;
  blobs: { put(download: Download): Promise<void> };
  /** What OCR has read of these bytes for the source's tenant. */
  findRecognized(contentHash: string, languages: string[]): Promise<RecognizedPages>;
  /** What a document of the source's tenant was extracted to, by one of these recipes. */
  findExtraction(recipes: string[]): Promise<StoredExtraction | undefined>;
  spoolFolder: string;
  /** The workers among which the extractor spreads heavy files. */
  countWorkers?(): number;
  /** Bytes of large files between extraction and commit. */
  memory: { take(bytes: number): ReturnType<FairBudget['take']> };
}

/** All that the engine is given for one run. */
export interface SyncRun {
  source: SyncSource;
  options: RunOptions;
  connection: Connection;
  store: SyncStore;
  state: SyncState;
  resources: SyncResources;
  counts: Counts;
  signal: AbortSignal;
  log(level: LogLevel, message: string): void;
}

/** What a step needs that changes nothing. */
export type ReadingRun = Omit<SyncRun, 'store' | 'resources'> & { store: DocumentReader };
