import { Injectable, type OnModuleInit } from '@nestjs/common';
import pLimit, { type LimitFunction } from 'p-limit';
import { hasBetterReader, READER_VERSION } from '../../../engine/extraction/reader-versions.js';
import type { Rereading, StoredReading } from '../../../engine/sync/reread.js';
import { Database } from '../../../infra/database/database.js';
import type { Source } from '../../../infra/database/entities/source.entity.js';
import { SourcesRepository } from '../../../infra/database/sources.repository.js';
import { Jobs } from '../../../infra/jobs/jobs.js';
import { StoredDocuments } from '../../documents/stored-documents.js';
import { isHeavyType, Spreader } from '../spreading/spreader.js';
import { Rereader } from './rereader.js';

/** A batch is committed once it has taken this long, or holds this much text. */
const BATCH_MS = 1000;
const BATCH_BYTES = 4 * 2 ** 20;
/** After this long, a source queues again behind the others. */
const TURN_MS = 60_000;

interface TurnOptions {
  stopping: AbortSignal;
  endsAt: number;
  onProgress?: (done: number) => void;
}

interface Turn extends TurnOptions {
  source: Source;
  done: number;
  isOver: boolean;
  /** Some originals are for a worker with another blob store. */
  hasLeftSome: boolean;
  /** Lanes that waited for the source's lock in the database would use up the connections. */
  oneAtATime: LimitFunction;
}

/**
 * Brings the documents that an older version read to today's readers: one file at a time, or as
 * many heavy ones as the workers together have room for.
 */
@Injectable()
export class UpgradeWorker implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly sources: SourcesRepository,
    private readonly documents: StoredDocuments,
    private readonly rereader: Rereader,
    private readonly spreader: Spreader,
  ) {}

  onModuleInit(): void {
    this.jobs.register({
      name: 'reader-upgrade',
      everySeconds: 5,
      concurrency: 1,
      findDue: async () => (await this.listDue()).map((key) => ({ key })),
      handle: (sourceId, stopping) =>
        this.takeTurn(sourceId, { stopping, endsAt: Date.now() + TURN_MS }),
    });
  }

  /** Returns early when the source has a run, and goes on at a later call. */
  upgrade(sourceId: string, stopping: AbortSignal, onProgress?: (done: number) => void) {
    return this.takeTurn(sourceId, { stopping, onProgress, endsAt: Infinity });
  }

  private async takeTurn(sourceId: string, options: TurnOptions): Promise<void> {
    const source = await this.sources.findForReading(this.database, sourceId);
    if (!source || source.readerVersion >= READER_VERSION) return;
    const turn: Turn = {
      ...options,
      source,
      done: 0,
      isOver: false,
      hasLeftSome: false,
      oneAtATime: pLimit(1),
    };
    for await (const page of this.documents.scanReadBefore(sourceId, READER_VERSION)) {
      const due = page.filter(hasBetterReader);
      // A text that is its own original is loaded whole, so many at once would fill the memory.
      const light = due.filter(({ mediaType }) => !isHeavyType(mediaType));
      await this.readInLanes(turn, light, 1);
      const heavy = due.filter(({ mediaType }) => isHeavyType(mediaType));
      await this.readInLanes(turn, heavy, this.spreader.width);
      if (turn.isOver) return;
    }
    if (turn.hasLeftSome) return;
    await this.database.withSession((sql) =>
      this.sources.update(sql, sourceId, { readerVersion: READER_VERSION }),
    );
  }

  private listDue(sourceId?: string): Promise<string[]> {
    return this.sources.listIdleWithOlderReader(this.database, READER_VERSION, sourceId);
  }

  private async readInLanes(turn: Turn, waiting: StoredReading[], maxLanes: number): Promise<void> {
    const lanes = Math.min(maxLanes, waiting.length);
    const reading = Array.from({ length: lanes }, () =>
      this.readAll(turn, waiting, BATCH_BYTES / lanes),
    );
    // A lane that fails leaves no other one under way.
    await Promise.allSettled(reading);
    await Promise.all(reading);
  }

  /** Reads and commits, beside other lanes, until `waiting` is empty or the turn is over. */
  private async readAll(turn: Turn, waiting: StoredReading[], batchBytes: number): Promise<void> {
    const { source, stopping } = turn;
    while (waiting.length > 0 && !turn.isOver) {
      const isDue = !stopping.aborted && (await this.listDue(source.id)).length > 0;
      const batch = isDue ? await this.readBatch(turn, waiting, batchBytes) : [];
      const isStored = isDue && (await turn.oneAtATime(() => this.rereader.commit(source, batch)));
      const isTimeUp = batch.length > 0 && Date.now() > turn.endsAt;
      if (!isStored || isTimeUp || stopping.aborted) turn.isOver = true;
      if (!isStored) return;
      turn.done += batch.length;
      turn.onProgress?.(turn.done);
    }
  }

  private async readBatch(turn: Turn, waiting: StoredReading[], maxBytes: number) {
    const { source, stopping } = turn;
    const batch: Rereading[] = [];
    const endsAt = Date.now() + BATCH_MS;
    let bytes = 0;
    try {
      while (bytes < maxBytes && Date.now() < endsAt) {
        const document = waiting.shift();
        if (!document) break;
        const rereading = await this.rereader.withOriginal(source, document, stopping, (original) =>
          this.rereader.read(source, document, original, stopping),
        );
        if (rereading) batch.push(rereading);
        else turn.hasLeftSome = true;
        if (rereading?.kind === 'read') bytes += rereading.content.markdown.length;
      }
    } catch (error) {
      if (!stopping.aborted) throw error;
    }
    return batch;
  }
}
