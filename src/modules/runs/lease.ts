import type { Database, Session } from '../../infra/database/database.js';
import type { Sql } from '../../infra/database/sql.js';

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
    private readonly sourceId: string,
    private readonly number: number,
    readonly seconds: number,
  ) {}

  /** Runs `work` in a transaction that has checked and renewed the lease, and keeps it locked. */
  write<T>(work: (transaction: Session) => Promise<T>): Promise<T> {
    return this.database.transaction(async (transaction) => {
      const renewed = await transaction.query(
        `UPDATE sources SET lease_expires_at = clock_timestamp() + make_interval(secs => $3)
         WHERE id = $1 AND lease = $2 RETURNING id`,
        [this.sourceId, this.number, this.seconds],
      );
      if (renewed.length > 0) return work(transaction);
      this.losing.abort(new LeaseLostError());
      throw new LeaseLostError();
    });
  }
}

/** From this commit on, whoever held the lease cannot write. */
export async function revokeLease(sql: Sql, sourceId: string): Promise<void> {
  await sql.query('UPDATE sources SET lease = lease + 1, lease_expires_at = NULL WHERE id = $1', [
    sourceId,
  ]);
}
