import pLimit, { type LimitFunction } from 'p-limit';

/**
 * Lets a crowd of requests read through a few connections. They queue here, where no time limit
 * runs, and leave the rest of the pool to others. Equal reads in the queue are made once. Nobody
 * joins a read that has begun, as it may have missed what they came for.
 */
export class SharedReads<T> {
  private readonly queued = new Map<string, Promise<T>>();
  private readonly limit: LimitFunction;

  constructor(connections: number) {
    this.limit = pLimit(connections);
  }

  read(key: string, work: () => Promise<T>): Promise<T> {
    const queued = this.queued.get(key);
    if (queued) return queued;
    const result = this.limit(() => {
      this.queued.delete(key);
      return work();
    });
    this.queued.set(key, result);
    return result;
  }
}
