/** No run is asked for its place while places come free at least this often. */
const TURN_MS = 15_000;

interface Place {
  tenantId: string;
  takenAt: number;
  turnMs: number;
  recall: AbortController;
}

/** The places of one worker, and which run gives way when none comes free. */
export class RunPlaces {
  private readonly taken = new Set<Place>();

  constructor(private readonly size: number) {}

  /**
   * Holds a place during `work`, whose signal asks for it back. A run that goes on after `ageMs`
   * keeps it at least that long, so that even one without a checkpoint comes to an end.
   */
  async hold(tenantId: string, ageMs: number, work: (recalled: AbortSignal) => Promise<void>) {
    const recall = new AbortController();
    const place = { tenantId, takenAt: performance.now(), turnMs: ageMs, recall };
    this.taken.add(place);
    await work(recall.signal).finally(() => this.taken.delete(place));
  }

  get isStuck(): boolean {
    const now = performance.now();
    const isLongHeld = ({ takenAt, recall }: Place) =>
      now - takenAt >= TURN_MS && !recall.signal.aborted;
    return this.taken.size >= this.size && [...this.taken].every(isLongHeld);
  }

  /** Of the tenant with the most places, the run that began last has the least to repeat. */
  recallOne(): void {
    if (!this.isStuck) return;
    const places = [...this.taken];
    const share = ({ tenantId }: Place) => places.filter((it) => it.tenantId === tenantId).length;
    const [place] = places
      .filter(({ takenAt, turnMs }) => performance.now() - takenAt >= turnMs)
      .sort((a, b) => share(b) - share(a) || b.takenAt - a.takenAt);
    place?.recall.abort();
  }
}
