import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { chunkMarkdown } from '../chunking/chunk-markdown.js';
import type { ChunkOptions } from '../chunking/settings.js';
import { convert, identify, needsParser } from './convert.js';
import type { Extraction, ExtractionInput, Extractor } from './extraction.js';
import { WorkerPool } from './pool/worker-pool.js';
import { type Owner } from '../../base/fair-budget.js';

export interface ExtractorOptions {
  /** The most parser processes at once. The default is one per core. */
  workers?: number;
  /** Processor time for one file. */
  timeoutMs?: number;
  /** The resident memory of one worker. */
  memoryMb?: number;
}

/** Text up to this size takes less time than the trip to a worker. */
const IN_PROCESS_BYTES = 64 * 1024;
/** The same where tokens are counted. */
const IN_PROCESS_COUNTED_BYTES = 2 * 1024;
/** A parser may take this many times its processor time by the clock. */
const STALL_FACTOR = 5;

export function createExtractor(options: ExtractorOptions = {}): Extractor {
  const { workers = availableParallelism(), timeoutMs = 120_000, memoryMb = 1024 } = options;
  const limits = { timeoutMs, stallMs: timeoutMs * STALL_FACTOR, memoryMb };
  const pool = new WorkerPool(workers, limits);
  const recordPool = new WorkerPool(workers, limits);

  async function extract(
    { data, ...file }: ExtractionInput,
    signal?: AbortSignal,
    owner?: Owner,
  ): Promise<Extraction> {
    signal?.throwIfAborted();
    const small = sizeOf(data) <= inProcessBytes(file) ? await bytesOf(data) : undefined;
    if (small && isUtf8(small)) {
      const found = identify(small, file);
      if (!needsParser(found.format)) return convert(small, file, found);
    }
    const source = Buffer.isBuffer(data) ? data : { path: data.path };
    const { markdown, ...rest } = await pool.run({ task: 'extract', source, file }, signal, owner);
    if (markdown) return { ...rest, markdown };
    return { ...rest, markdown: await bytesOf(data), isVerbatim: true };
  }

  return {
    extract,
    unpack: (input, signal, owner) => pool.run({ task: 'unpack', input }, signal, owner),
    async chunk(input, signal, owner) {
      signal?.throwIfAborted();
      const { markdown, settings, layout } = input;
      if (markdown.length <= inProcessBytes(settings))
        return chunkMarkdown(markdown, settings, layout);
      return (await pool.run({ task: 'chunk', ...input }, signal, owner)).chunks;
    },
    convert: (conversion) => recordPool.run({ task: 'convert', ...conversion }),
    async close() {
      await Promise.all([pool.close(), recordPool.close()]);
    },
  };
}

function inProcessBytes({ maxTokens }: ChunkOptions): number {
  return maxTokens ? IN_PROCESS_COUNTED_BYTES : IN_PROCESS_BYTES;
}

export function sizeOf(data: ExtractionInput['data']): number {
  return Buffer.isBuffer(data) ? data.length : data.size;
}

function bytesOf(data: ExtractionInput['data']): Buffer | Promise<Buffer> {
  return Buffer.isBuffer(data) ? data : readFile(data.path);
}
