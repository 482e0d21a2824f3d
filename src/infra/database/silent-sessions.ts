import { APPLICATION_NAME, connectionOptions } from './connection-options.js';
import { QuietClient } from './quiet-client.js';

/**
 * Ends Headwater's sessions that keep others waiting while their own process has been silent for
 * `silenceMs`. No time-out of PostgreSQL covers a client that stops half way through a statement.
 */
export async function endSilentSessions(url: string, silenceMs: number): Promise<void> {
  // Every connection of the pool may be among those that wait.
  const client = new QuietClient(connectionOptions(url));
  try {
    await client.connect();
    await client.query(
      `WITH ours AS MATERIALIZED (
         SELECT * FROM pg_stat_activity
         WHERE datname = current_database() AND usename = session_user AND application_name = $1)
       SELECT pg_terminate_backend(pid) FROM ours
       WHERE wait_event_type = 'Client' AND state_change < now() - $2 * interval '1 ms'
         AND backend_xid IS NOT NULL
         AND pid IN (SELECT unnest(pg_blocking_pids(pid)) FROM ours WHERE wait_event_type = 'Lock')`,
      [APPLICATION_NAME, silenceMs],
    );
  } finally {
    await client.end();
  }
}
