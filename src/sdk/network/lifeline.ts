import { setMaxListeners } from 'node:events';
import { Deadline } from './deadline.js';

/**
 * Bounds the calls on one socket. Drivers tend to leave a call pending when the connection goes,
 * and their own time-outs also count the time that a slow consumer takes.
 */
export class Lifeline {
  private readonly controller = new AbortController();
  private readonly follow = () => this.cut(this.signal.reason);

  constructor(
    private readonly signal: AbortSignal,
    private readonly hangUp: () => void,
  ) {
    setMaxListeners(0, this.controller.signal);
    if (signal.aborted) this.follow();
    else signal.addEventListener('abort', this.follow);
  }

  get isCut(): boolean {
    return this.controller.signal.aborted;
  }

  /** Hangs up. Pending and later calls fail with the first reason given. */
  cut(reason?: unknown): void {
    if (this.isCut) return;
    this.signal.removeEventListener('abort', this.follow);
    this.controller.abort(reason);
    this.hangUp();
  }

  /** A call that is late cuts the line, since its answer could still arrive. */
  async within<T>(ms: number, late: () => Error, call: () => Promise<T>): Promise<T> {
    this.controller.signal.throwIfAborted();
    const deadline = new Deadline(this.controller.signal, ms, late);
    try {
      return await deadline.race(call());
    } finally {
      deadline.end();
      if (deadline.signal.aborted) this.cut(deadline.signal.reason);
    }
  }
}
