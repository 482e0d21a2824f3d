import { Injectable } from '@nestjs/common';
import { messageOf } from '../../../base/errors.js';
import type { Owner } from '../../../base/fair-budget.js';
import type { ExtractionInput } from '../../../engine/extraction/extraction.js';
import { sizeOf } from '../../../engine/extraction/extractor.js';
import { Database } from '../../../infra/database/database.js';
import { Notifications } from '../../../infra/database/notifications.js';
import type { Sql } from '../../../infra/database/sql.js';
import { Jobs } from '../../../infra/jobs/jobs.js';
import { Log } from '../../../infra/log/log.js';
import { Settings } from '../../../infra/settings/settings.js';
import { BlobStore, randomAddress } from '../../documents/blobs/blob-store.js';
import { ExtractionJobsRepository, type JobState } from './extraction-jobs.repository.js';
import { decode, encode, type JobResult } from './job-messages.js';
import { Parsers } from './parsers.js';
import { Peers } from './peers.js';

/** How often a waiting worker asks whether a job was dropped, or is still not taken. */
const LOOK_SECONDS = 2;

/** Each team has a queue of its own. */
export const queueFor = (team: string): string => `extraction-${team}`;

const isOver = (state?: JobState) => !state || state.result !== null || state.status === 'dropped';

/**
 * Hands files to other workers. A job only turns bytes into text: what waits for it stores the
 * text, so a job writes no document, and ends with whatever wanted it.
 */
@Injectable()
export class ExtractionJobs {
  constructor(
    private readonly database: Database,
    private readonly notifications: Notifications,
    private readonly settings: Settings,
    private readonly jobs: Jobs,
    private readonly log: Log,
    private readonly blobs: BlobStore,
    private readonly parsers: Parsers,
    private readonly peers: Peers,
    private readonly rows: ExtractionJobsRepository,
  ) {}

  /** Resolves to nothing if the caller has to read the file itself, whatever the reason. */
  async handOver(
    { data, ...file }: ExtractionInput,
    owner: Owner,
    signal?: AbortSignal,
  ): Promise<JobResult | undefined> {
    const [id, { team }] = [randomAddress(), this.peers];
    try {
      const size = sizeOf(data);
      // A copy of its own can be removed at once, which an original that others may share cannot.
      await this.blobs.put({ hash: id, size, data });
      const request = await encode({ file, size });
      await this.rows.add(this.database, { id, team, request, ...owner }, this.wantedSeconds);
      this.jobs.nudge(queueFor(team), id);
      const result = await this.awaitResult(id, signal);
      return result ? await decode<JobResult>(result) : undefined;
    } catch (error) {
      signal?.throwIfAborted();
      this.log.warn('Cannot hand a file to other workers', { ...owner, cause: messageOf(error) });
      return undefined;
    } finally {
      // What stays is found by `clearUnwanted`, or by the clearing of unused blobs.
      await this.clear(id).catch(() => undefined);
    }
  }

  /** Clears the jobs of workers that died while they waited. */
  async clearUnwanted(): Promise<void> {
    for (const id of await this.rows.deleteUnwanted(this.database)) await this.blobs.remove(id);
  }

  count(sql: Sql, tenantId: string) {
    return this.rows.count(sql, tenantId);
  }

  private get wantedSeconds(): number {
    return this.settings.env.HEADWATER_LEASE_SECONDS + LOOK_SECONDS;
  }

  private async awaitResult(id: string, signal?: AbortSignal): Promise<Buffer | undefined> {
    const look = () => this.rows.findState(this.database, id);
    const wait = { seconds: LOOK_SECONDS, signal };
    for (;;) {
      const state = await this.notifications.waitFor(id, wait, look, isOver);
      signal?.throwIfAborted();
      if (isOver(state)) return state?.result ?? undefined;
      if (state?.status === 'waiting' && (await this.takeBack(id))) return undefined;
      await this.rows.keepWanted(this.database, id, this.wantedSeconds);
    }
  }

  /** One at a time goes next in line here, so that a queue that is down holds no file for ever. */
  private async takeBack(id: string): Promise<boolean> {
    const { parsers } = this;
    if (parsers.files.own + parsers.files.taken > parsers.count) return false;
    return parsers.occupy('own', () => this.rows.withdraw(this.database, id));
  }

  private async clear(id: string): Promise<void> {
    await Promise.all([this.rows.delete(this.database, id), this.blobs.remove(id)]);
  }
}
