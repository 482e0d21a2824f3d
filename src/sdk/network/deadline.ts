/**
 * A signal that aborts with its parent, or with `late()` once the time is up. `AbortSignal.any`
 * would keep every child alive for as long as the run's signal lives.
 */
export class Deadline {
  private readonly controller = new AbortController();
  private readonly follow = () => this.controller.abort(this.parent.reason);
  private timer?: NodeJS.Timeout;
  readonly signal = this.controller.signal;

  constructor(
    private readonly parent: AbortSignal,
    private readonly ms: number,
    private readonly late: () => Error,
  ) {
    if (parent.aborted) this.follow();
    parent.addEventListener('abort', this.follow);
    this.restart();
  }

  restart(): void {
    this.pause();
    this.timer = setTimeout(() => this.controller.abort(this.late()), this.ms).unref();
  }

  pause(): void {
    clearTimeout(this.timer);
  }

  end(): void {
    this.pause();
    this.parent.removeEventListener('abort', this.follow);
  }

  /** Stops waiting for work that takes no signal, such as a DNS look-up. */
  race<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const stop = () => reject(this.signal.reason as Error);
      if (this.signal.aborted) stop();
      this.signal.addEventListener('abort', stop, { once: true });
      work.then(resolve, reject);
    });
  }
}
