export interface DueJob {
  /** What to look at, such as the id of a source. No colon. */
  key: string;
  /** Changes when a worker takes the work up, so that a dead worker's job holds no new one back. */
  occasion?: string;
  /** In milliseconds. */
  delay?: number;
}

/**
 * Work that falls to any one worker. A job says only where to look: `handle` claims the work in
 * PostgreSQL, so a job that is lost or doubled does no harm.
 */
export interface QueuedJobKind {
  name: string;
  /** How often each worker asks what is due. */
  everySeconds: number;
  /** In each worker. Every kind has a queue of its own, so none waits for another. */
  concurrency: number;
  /** Its work waits while the queue does not answer. Otherwise each worker then does it itself. */
  needsQueue?: boolean;
  /** A nudge gives its key, to which the search may keep. */
  findDue(key?: string): Promise<DueJob[]>;
  handle(key: string, stopping: AbortSignal): Promise<unknown>;
}

/** Work that every worker does for itself, such as on its own disk. It passes through no queue. */
export interface LocalJobKind {
  name: string;
  everySeconds: number;
  runLocally(stopping: AbortSignal): Promise<unknown>;
}

export type JobKind = QueuedJobKind | LocalJobKind;
