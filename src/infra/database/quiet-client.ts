import pg from 'pg';

/**
 * A connection can break while it passes from its pool to a borrower and neither listens. That must
 * not end the process: the borrower's next query fails.
 */
export class QuietClient extends pg.Client {
  isBroken = false;

  override emit(event: string | symbol, ...values: unknown[]): boolean {
    if (event !== 'error') return super.emit(event, ...values);
    this.isBroken = true;
    return this.listenerCount(event) > 0 && super.emit(event, ...values);
  }
}
