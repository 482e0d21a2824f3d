/** Spaces the requests of one source, and holds them while a remote asks for a rest. */
export class Pacer {
  private nextTurn = 0;
  private readonly rests = new Map<string, Promise<void>>();

  constructor(readonly sleep: (ms: number) => Promise<void>) {}

  async turn(origin: string, requestsPerSecond: number | undefined): Promise<void> {
    await this.rests.get(origin);
    if (!requestsPerSecond) return;
    const now = performance.now();
    const turn = Math.max(now, this.nextTurn);
    this.nextTurn = turn + 1000 / requestsPerSecond;
    if (turn > now) await this.sleep(Math.ceil(turn - now));
  }

  /** One throttled request speaks for all that go to its origin. */
  async rest(origin: string, ms: number): Promise<void> {
    const own = this.sleep(ms);
    const all = Promise.allSettled([this.rests.get(origin), own]).then(() => undefined);
    this.rests.set(origin, all);
    await own;
  }
}
