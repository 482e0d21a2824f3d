import { setMaxListeners } from 'node:events';

/** For whom work is done. */
export interface Owner {
  tenantId: string;
  sourceId: string;
}

type Release = () => void;
type Request = { amount: number; grant(release: Release): void };
type Holder = { id: string; held: number; lastTurn: number };
type Source = Holder & { waiting: Request[] };
type Tenant = Holder & { sources: Map<string, Source> };
type Pool = { free: number };

const NOBODY: Owner = { tenantId: '', sourceId: '' };

/** Of equals, the one that has waited longest goes first. */
function leastHeldFirst<T extends Holder>(holders: Map<string, T>): Iterable<T> {
  if (holders.size === 1) return holders.values();
  return [...holders.values()].sort((a, b) => a.held - b.held || a.lastTurn - b.lastTurn);
}

/**
 * Shares something scarce. The tenant that holds least goes first, and of its sources the one that
 * holds least. A reserve beyond the capacity serves only sources that hold nothing.
 */
export class FairBudget {
  private readonly tenants = new Map<string, Tenant>();
  private readonly main: Pool;
  private readonly reserve: Pool;
  private turns = 0;
  private waiting = 0;

  constructor(
    private readonly capacity: number,
    reserve = 0,
  ) {
    this.main = { free: capacity };
    this.reserve = { free: reserve };
  }

  /** More than the whole capacity counts as all of it, and nothing as 1, or its holder is forgotten. */
  take(wanted = 1, { tenantId, sourceId }: Owner = NOBODY): Promise<Release> {
    const tenant: Tenant = this.tenants.get(tenantId) ?? {
      id: tenantId,
      held: 0,
      lastTurn: this.turns++,
      sources: new Map(),
    };
    const source = tenant.sources.get(sourceId) ?? {
      id: sourceId,
      held: 0,
      lastTurn: this.turns++,
      waiting: [],
    };
    this.tenants.set(tenantId, tenant);
    tenant.sources.set(sourceId, source);
    return new Promise((grant) => {
      source.waiting.push({ amount: Math.min(Math.max(wanted, 1), this.capacity), grant });
      this.waiting += 1;
      this.serve();
    });
  }

  /** Holds 1 during `work`. What is cancelled does not wait for its turn behind the work of others. */
  runInTurn<T>(
    owner: Owner | undefined,
    signal: AbortSignal | undefined,
    work: () => Promise<T>,
  ): Promise<T> {
    // All the files of a run wait on its one signal.
    if (signal) setMaxListeners(0, signal);
    const workUnlessCancelled = async () => {
      signal?.throwIfAborted();
      return work();
    };
    return new Promise((resolve, reject) => {
      const abort = () => reject(signal?.reason as Error);
      signal?.addEventListener('abort', abort);
      this.take(1, owner)
        .then((release) => workUnlessCancelled().finally(release))
        .finally(() => signal?.removeEventListener('abort', abort))
        .then(resolve, reject);
    });
  }

  get hasWaiting(): boolean {
    return this.waiting > 0;
  }

  /** After a negative change, nothing is granted until the holders have released enough. */
  grow(change: number): void {
    this.main.free += change;
    this.serve();
  }

  /** Lets others use what a holder does not need for a while. Returns what takes it back. */
  lend(held: number): Release {
    const amount = Math.min(held, this.capacity);
    this.grow(amount);
    return () => this.grow(-amount);
  }

  private serve(): void {
    while (this.hasWaiting && this.serveNext());
  }

  private serveNext(): boolean {
    // Only the first in line may draw on the capacity, or small requests would starve a large one.
    let isFirst = true;
    for (const tenant of leastHeldFirst(this.tenants)) {
      for (const source of leastHeldFirst(tenant.sources)) {
        const [request] = source.waiting;
        if (!request) continue;
        const pools = isFirst ? [this.main] : [];
        if (source.held === 0) pools.push(this.reserve);
        const pool = pools.find(({ free }) => free >= request.amount);
        isFirst = false;
        if (!pool) continue;
        source.waiting.shift();
        this.waiting -= 1;
        request.grant(this.hold(tenant, source, pool, request.amount));
        return true;
      }
    }
    return false;
  }

  private hold(tenant: Tenant, source: Source, pool: Pool, amount: number): Release {
    const add = (change: number) => {
      pool.free -= change;
      tenant.held += change;
      source.held += change;
    };
    add(amount);
    tenant.lastTurn = source.lastTurn = this.turns++;
    return () => {
      add(-amount);
      if (source.held === 0 && source.waiting.length === 0) tenant.sources.delete(source.id);
      if (tenant.sources.size === 0) this.tenants.delete(tenant.id);
      this.serve();
    };
  }
}
