import { availableParallelism } from 'node:os';
import { ContentError } from '../../base/errors.js';
import type { WorkerLimits } from './pool/worker-process.js';
import { WorkerPool } from './pool/worker-pool.js';
import type { PageRequest, RecognizedPage } from './ocr/ocr.js';

/** The other half of the cores is left to syncs and the API. */
export const OCR_CONCURRENCY = Math.max(1, Math.floor(availableParallelism() / 2));

const PAGE_LIMITS: WorkerLimits = { timeoutMs: 180_000, stallMs: 900_000, memoryMb: 1536 };

/** Reads scanned pages in processes of its own, so that no parser waits for OCR. */
export class Recognizer {
  private readonly pool: WorkerPool;

  constructor(limits: Partial<WorkerLimits> = {}) {
    this.pool = new WorkerPool(OCR_CONCURRENCY, { ...PAGE_LIMITS, ...limits });
  }

  /** What the page itself causes is a result. What is thrown may pass at another try. */
  async recognize(request: PageRequest, signal?: AbortSignal): Promise<RecognizedPage> {
    try {
      return await this.pool.run<RecognizedPage>({ task: 'ocr', ...request }, signal);
    } catch (error) {
      if (error instanceof ContentError) return { text: '', error: error.message };
      throw error;
    }
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
