import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import pg from 'pg';
import { Database } from './database.js';

const TIMEOUT_MS = 2000;

/** Asks on a connection of its own, so that it never queues behind the commits of busy runs. */
@Injectable()
export class Readiness implements OnApplicationShutdown {
  private readonly pool: pg.Pool;
  private asking?: Promise<boolean>;

  constructor({ url }: Database) {
    this.pool = new pg.Pool({
      connectionString: url,
      application_name: 'headwater',
      max: 1,
      connectionTimeoutMillis: TIMEOUT_MS,
      query_timeout: TIMEOUT_MS,
      idleTimeoutMillis: 60_000,
      allowExitOnIdle: true,
    });
    // The pool drops a broken connection, and the next question opens another.
    this.pool.on('error', () => undefined);
  }

  /** Callers share the question that is under way: the route needs no key, and must stay cheap. */
  isReady(): Promise<boolean> {
    this.asking ??= this.pool
      .query('SELECT 1')
      .then(
        () => true,
        () => false,
      )
      .finally(() => (this.asking = undefined));
    return this.asking;
  }

  onApplicationShutdown(): void {
    // A database that hangs would never confirm the end.
    void this.pool.end();
  }
}
