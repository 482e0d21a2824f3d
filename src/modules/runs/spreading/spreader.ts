import { Injectable } from '@nestjs/common';
import { ContentError } from '../../../base/errors.js';
import { FairBudget, type Owner } from '../../../base/fair-budget.js';
import type { Extraction, ExtractionInput } from '../../../engine/extraction/extraction.js';
import { sizeOf } from '../../../engine/extraction/extractor.js';
import { classify, formatOf } from '../../../engine/extraction/formats.js';
import { ExtractionJobs } from './extraction-jobs.js';
import { Parsers } from './parsers.js';
import { Peers } from './peers.js';

/** A smaller file is read in about the time that handing it over takes. */
const HEAVY_BYTES = 32 * 1024;
/** One that is being read, and one that lies ready, so that the parser never waits. */
const JOBS_PER_PARSER = 2;

export function isHeavyType(mediaType: string): boolean {
  const format = formatOf(mediaType);
  return format === 'pdf' || format === 'office';
}

function isHeavy({ name, mediaType, data }: ExtractionInput): boolean {
  return sizeOf(data) >= HEAVY_BYTES && isHeavyType(classify(name, mediaType).mediaType);
}

interface Request {
  owner: Owner;
  signal?: AbortSignal;
  /** The budget in which the caller holds memory for the file. */
  memory: FairBudget;
}

/** Decides where a file is read: here while a parser is free, else where another worker has room. */
@Injectable()
export class Spreader {
  /** One for each parser here, and for each job that the others have room for. */
  private readonly places: FairBudget;
  private maxJobs = 0;
  private openJobs = 0;

  constructor(
    private readonly parsers: Parsers,
    private readonly jobs: ExtractionJobs,
    peers: Peers,
  ) {
    // As among the parsers, one more place serves a source that has none.
    this.places = new FairBudget(parsers.count, 1);
    peers.watch(() => {
      const change = peers.freeParsers * JOBS_PER_PARSER - this.maxJobs;
      this.maxJobs += change;
      this.places.grow(change);
    });
  }

  /** How many heavy files at once keep every worker busy. 1 where no other has room. */
  get width(): number {
    return this.maxJobs === 0 ? 1 : this.parsers.count + this.maxJobs;
  }

  extract(input: ExtractionInput, request: Request): Promise<Extraction> {
    const { parsers } = this;
    const { owner, signal } = request;
    const readHere = () => parsers.extractor.extract(input, signal, owner);
    if (!isHeavy(input)) return readHere();
    return this.places.runInTurn(owner, signal, async () => {
      const isForOthers = this.openJobs < this.maxJobs && this.isFull(request);
      const result = isForOthers ? await this.handOver(input, request) : undefined;
      if (!result) return parsers.occupy('own', readHere);
      if ('error' in result) throw new ContentError(result.error.code, result.error.message);
      return result.extraction;
    });
  }

  /** Very large files use the memory up before they keep every parser busy. */
  private isFull({ memory }: Request): boolean {
    const { spare, files } = this.parsers;
    return spare === 0 || (files.own > 0 && memory.hasWaiting);
  }

  private async handOver(input: ExtractionInput, { owner, signal, memory }: Request) {
    // A file that waits on disk for another worker takes no memory here until its text is back.
    const takeMemoryBack = memory.lend(Buffer.isBuffer(input.data) ? 0 : input.data.size);
    this.openJobs += 1;
    try {
      return await this.jobs.handOver(input, owner, signal);
    } finally {
      takeMemoryBack();
      this.openJobs -= 1;
    }
  }
}
