import { availableParallelism } from 'node:os';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { createExtractor } from '../../../engine/extraction/extractor.js';

/** The parser processes of this process, and how many of them heavy files keep busy. */
@Injectable()
export class Parsers implements OnApplicationShutdown {
  readonly count = availableParallelism();
  readonly extractor = createExtractor({ workers: this.count });
  /** The heavy files that they are reading or about to, of this process and of others. */
  readonly files = { own: 0, taken: 0 };

  /** Not needed by this process's own files. */
  get spare(): number {
    return Math.max(0, this.count - this.files.own);
  }

  get hasRoom(): boolean {
    return this.files.taken < this.spare;
  }

  async occupy<T>(by: 'own' | 'taken', work: () => Promise<T>): Promise<T> {
    this.files[by] += 1;
    try {
      return await work();
    } finally {
      this.files[by] -= 1;
    }
  }

  onApplicationShutdown(): Promise<void> {
    return this.extractor.close();
  }
}
