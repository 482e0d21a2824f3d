import { mkdirSync } from 'node:fs';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { BlobStore } from '../documents/blobs/blob-store.js';
import { createExtractor } from '../../engine/extraction/extractor.js';
import { Settings } from '../../infra/settings/settings.js';
import { Budget } from '../../engine/sync/budget.js';
import type { SyncResources } from '../../engine/sync/sync-run.js';

const MEMORY_BYTES = 110 * 1024 * 1024;

@Injectable()
export class ProcessResources implements SyncResources, OnApplicationShutdown {
  readonly extractor = createExtractor();
  readonly memory = new Budget(MEMORY_BYTES);
  readonly spoolFolder: string;

  constructor(
    readonly blobs: BlobStore,
    settings: Settings,
  ) {
    this.spoolFolder = settings.inDataDir('spool');
    mkdirSync(this.spoolFolder, { recursive: true, mode: 0o700 });
  }

  onApplicationShutdown(): Promise<void> {
    return this.extractor.close();
  }
}
