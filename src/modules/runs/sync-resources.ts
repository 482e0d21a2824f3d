import { mkdirSync } from 'node:fs';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { BlobStore } from '../documents/blobs/blob-store.js';
import { StoredExtractions } from '../documents/stored-extractions.js';
import { Settings } from '../../infra/settings/settings.js';
import type { SyncResources } from '../../engine/sync/sync-run.js';
import { FairBudget, type Owner } from '../../base/fair-budget.js';
import { registerConverter } from '../../sdk/text/offload.js';
import { OcrPages } from './rereading/ocr-pages.js';
import { Parsers } from './spreading/parsers.js';
import { Peers } from './spreading/peers.js';
import { Spreader } from './spreading/spreader.js';

const MEMORY_BYTES = 110 * 1024 * 1024;
const RESERVE_BYTES = 16 * 1024 * 1024;

@Injectable()
export class ProcessResources implements OnApplicationShutdown {
  private readonly unregisterConverter: () => void;
  private readonly memory = new FairBudget(MEMORY_BYTES, RESERVE_BYTES);
  private readonly spoolFolder: string;

  constructor(
    private readonly blobs: BlobStore,
    private readonly ocrPages: OcrPages,
    private readonly extractions: StoredExtractions,
    private readonly parsers: Parsers,
    private readonly peers: Peers,
    private readonly spreader: Spreader,
    settings: Settings,
  ) {
    this.unregisterConverter = registerConverter(parsers.extractor.convert);
    this.spoolFolder = settings.inDataDir('spool');
    mkdirSync(this.spoolFolder, { recursive: true, mode: 0o700 });
  }

  /** The resources as one source draws on them, in turn with all others. */
  shareFor(owner: Owner): SyncResources {
    const { spreader, peers, memory } = this;
    const local = this.localShareFor(owner);
    return {
      ...local,
      extractor: {
        ...local.extractor,
        extract: (input, signal) => spreader.extract(input, { owner, signal, memory }),
      },
      countWorkers: () => 1 + peers.teammates.length,
    };
  }

  /** The same without the parsers of other workers. */
  localShareFor(owner: Owner): SyncResources {
    const { memory, blobs, spoolFolder } = this;
    const { extractor } = this.parsers;
    return {
      extractor: {
        extract: (input, signal) => extractor.extract(input, signal, owner),
        unpack: (input, signal) => extractor.unpack(input, signal, owner),
        chunk: (input, signal) => extractor.chunk(input, signal, owner),
      },
      memory: { take: (bytes) => memory.take(bytes, owner) },
      blobs,
      findRecognized: (contentHash, languages) =>
        this.ocrPages.findRecognized({ tenantId: owner.tenantId, contentHash, languages }),
      findExtraction: this.extractions.finderFor(owner.tenantId),
      spoolFolder,
    };
  }

  onApplicationShutdown(): void {
    this.unregisterConverter();
  }
}
