import type { Database, Session } from '../../infra/database/database.js';
import type { SourcesRepository } from '../../infra/database/sources.repository.js';

export class LeaseLostError extends Error {
  constructor() {
    super('The run was stopped, or another worker has taken it over.');
  }
}

/** The right to write to one source. It ends when the source's lease number moves on. */
export class Lease {
  private readonly losing = new AbortController();
  readonly lost = this.losing.signal;

  constructor(
    private readonly database: Database,
    private readonly sources: SourcesRepository,
    private readonly source: { id: string; lease: number },
    readonly seconds: number,
  ) {}

  /** Runs `work` in a transaction that has checked and renewed the lease, and keeps it locked. */
  write<T>(work: (transaction: Session) => Promise<T>): Promise<T> {
    return this.database.transaction(async (transaction) => {
      const { id, lease } = this.source;
      const isHeld = await this.sources.renewLease(transaction, id, lease, this.seconds);
      if (isHeld) return work(transaction);
      this.losing.abort(new LeaseLostError());
      throw new LeaseLostError();
    });
  }
}
