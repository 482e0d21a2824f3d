import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { ContentError, messageOf } from '../../../base/errors.js';
import { withAbort } from '../../../base/with-abort.js';
import { discard, receive } from '../../../engine/sync/download.js';
import { Database } from '../../../infra/database/database.js';
import { notify } from '../../../infra/database/notifications.js';
import { Jobs } from '../../../infra/jobs/jobs.js';
import { Log } from '../../../infra/log/log.js';
import { Settings } from '../../../infra/settings/settings.js';
import { BlobStore } from '../../documents/blobs/blob-store.js';
import { ExtractionJobs, queueFor } from './extraction-jobs.js';
import { ExtractionJobsRepository, type ClaimedJob } from './extraction-jobs.repository.js';
import { decode, encode, type JobRequest, type JobResult } from './job-messages.js';
import { Parsers } from './parsers.js';
import { Peers } from './peers.js';

const EVERY_SECONDS = 5;
const LOOK_FOR_ROOM_MS = 100;

const pause = (ms: number, signal: AbortSignal) => sleep(ms, undefined, { signal }).catch(() => {});

/** Reads the files that other workers have handed over, with the parsers that its runs leave free. */
@Injectable()
export class ExtractionWorker implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly jobs: Jobs,
    private readonly log: Log,
    private readonly blobs: BlobStore,
    private readonly parsers: Parsers,
    private readonly peers: Peers,
    private readonly extractionJobs: ExtractionJobs,
    private readonly rows: ExtractionJobsRepository,
  ) {}

  /** An entry in the queue stands for any one file: whose turn it is, is decided at the claim. */
  onModuleInit(): void {
    const { team } = this.peers;
    this.jobs.register({
      name: queueFor(team),
      everySeconds: EVERY_SECONDS,
      concurrency: this.parsers.count,
      findDue: async (key) =>
        key ? [{ key }] : this.rows.listWaiting(this.database, team, EVERY_SECONDS),
      handle: (_key, stopping) => this.takeOne(stopping),
    });
    this.jobs.register({
      name: 'unwanted-extractions',
      everySeconds: EVERY_SECONDS,
      runLocally: () => this.extractionJobs.clearUnwanted(),
    });
  }

  private get leaseSeconds(): number {
    return this.settings.env.HEADWATER_LEASE_SECONDS;
  }

  private async takeOne(stopping: AbortSignal): Promise<void> {
    const { parsers, peers } = this;
    // A busy worker passes the call on, and by waiting here gets no further one.
    if (!parsers.hasRoom) this.jobs.nudge(queueFor(peers.team), randomUUID());
    while (!parsers.hasRoom && !stopping.aborted) await pause(LOOK_FOR_ROOM_MS, stopping);
    if (stopping.aborted) return;

    const hasFailed = await parsers.occupy('taken', async () => {
      const job = await this.rows.claimNext(this.database, peers.team, this.leaseSeconds);
      return job !== undefined && !(await this.perform(job, stopping));
    });
    // A worker that fails at once would otherwise be the first to claim every file.
    if (hasFailed) await pause(this.leaseSeconds * 1000, stopping);
  }

  /** Resolves to false if this worker could not read a file that is still wanted. */
  private async perform(job: ClaimedJob, stopping: AbortSignal): Promise<boolean> {
    const gone = new AbortController();
    const renew = async () => {
      if (!(await this.rows.renewClaim(this.database, job.id, this.leaseSeconds))) gone.abort();
    };
    const heartbeat = setInterval(
      () => void renew().catch(() => undefined),
      (this.leaseSeconds * 1000) / 3,
    );
    let result: Buffer | null = null;
    try {
      result = await encode(await withAbort([stopping, gone.signal], (it) => this.read(job, it)));
    } catch (error) {
      if (gone.signal.aborted) return true;
      const fields = { sourceId: job.sourceId, cause: messageOf(error) };
      if (!stopping.aborted) this.log.warn('A file goes back to the worker of its run', fields);
    } finally {
      clearInterval(heartbeat);
    }
    await this.rows.finish(this.database, job.id, result);
    await notify(this.database, job.id);
    return result !== null;
  }

  private async read({ id, request, ...owner }: ClaimedJob, signal: AbortSignal) {
    const { file, size } = await decode<JobRequest>(request);
    const body = await this.blobs.open(id);
    if (!body) throw new Error("The file is not in this worker's blob store.");
    const spoolFolder = this.settings.inDataDir('spool');
    const download = await receive(body, { maxBytes: Infinity, spoolFolder, signal });
    try {
      if (download.size !== size) throw new Error('The blob store gave a part of the file.');
      const input = { ...file, data: download.data };
      const extraction = await this.parsers.extractor.extract(input, signal, owner);
      return { extraction } satisfies JobResult;
    } catch (error) {
      if (!(error instanceof ContentError)) throw error;
      return { error: { code: error.code, message: error.message } } satisfies JobResult;
    } finally {
      await discard(download);
    }
  }
}
