import { randomUUID } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { fingerprintOf } from '../../../base/fingerprint.js';
import { version } from '../../../base/version.js';
import { READER_VERSION } from '../../../engine/extraction/reader-versions.js';
import { OCR_CONCURRENCY } from '../../../engine/extraction/recognizer.js';
import { Database } from '../../../infra/database/database.js';
import { Jobs } from '../../../infra/jobs/jobs.js';
import { Log } from '../../../infra/log/log.js';
import { BlobBackends } from '../../documents/blobs/blob-backends.js';
import { BlobStore } from '../../documents/blobs/blob-store.js';
import { Parsers } from './parsers.js';
import { WorkersRepository, type Presence } from './workers.repository.js';

const ANNOUNCE_SECONDS = 1;
/** Short, or a process that has been restarted would hand files to its former self. */
const ALIVE_SECONDS = 5;
/** For this long after a worker has gone, the originals in a store that only it had are not lost. */
const REMEMBER_SECONDS = 3600;

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);

/** The other workers, as this one last saw them. A process that is no worker sees none. */
@Injectable()
export class Peers implements OnModuleInit {
  /** Only workers that would make the same text of a file, and can read it, share their files. */
  readonly team: string;
  private readonly id = randomUUID();
  private others: Presence[] = [];
  private readonly listeners: (() => void)[] = [];

  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly log: Log,
    private readonly backends: BlobBackends,
    private readonly blobs: BlobStore,
    private readonly parsers: Parsers,
    private readonly workers: WorkersRepository,
  ) {
    this.team = fingerprintOf(version, READER_VERSION, process.versions.modules, backends.id);
  }

  onModuleInit(): void {
    this.jobs.register({
      name: 'presence',
      everySeconds: ANNOUNCE_SECONDS,
      runLocally: () => this.announce(),
    });
    this.jobs.register({
      name: 'gone-workers',
      everySeconds: 60,
      runLocally: () => this.workers.forgetGone(this.database, REMEMBER_SECONDS),
    });
  }

  /** The other workers of this one's team. */
  get teammates(): Presence[] {
    return this.others.filter(({ team }) => team === this.team);
  }

  get freeParsers(): number {
    return sum(this.teammates.map(({ freeParsers }) => freeParsers));
  }

  /** How many pages all workers together read at once, this one included. */
  get ocrPlaces(): number {
    return OCR_CONCURRENCY + sum(this.others.map(({ ocrPlaces }) => ocrPlaces));
  }

  /** Calls `listener` after each look at the others. */
  watch(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Whether the original was written to another store than this process's, which a worker has. */
  async holdOriginal(hash: string): Promise<boolean> {
    const store = await this.blobs.findStore(hash);
    if (!store || store === this.backends.id) return false;
    return this.workers.hasSeenStore(this.database, store, REMEMBER_SECONDS);
  }

  private async announce(): Promise<void> {
    const { id, team, backends, parsers } = this;
    const room = { freeParsers: parsers.spare, ocrPlaces: OCR_CONCURRENCY };
    const self = { id, team, store: backends.id, ...room };
    const before = this.countOthers();
    this.others = await this.workers.announce(this.database, self, ALIVE_SECONDS);
    for (const listener of this.listeners) listener();

    const { sharing, apart } = this.countOthers();
    if (sharing !== before.sharing)
      this.log.info('Heavy files are shared with other workers', { workers: sharing });
    if (apart > before.apart) {
      const message = 'Workers of another version or blob store take no files from this one';
      this.log.warn(message, { workers: apart });
    }
  }

  private countOthers() {
    const sharing = this.teammates.length;
    return { sharing, apart: this.others.length - sharing };
  }
}
