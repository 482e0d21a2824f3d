import { Injectable } from '@nestjs/common';
import { Jobs } from '../../infra/jobs/jobs.js';

export const RUN_JOB = 'runs';

@Injectable()
export class RunQueue {
  constructor(private readonly jobs: Jobs) {}

  /** Wakes a worker if the source is due. Does not wait and cannot fail. */
  nudge(sourceId: string): void {
    this.jobs.nudge(RUN_JOB, sourceId);
  }
}
