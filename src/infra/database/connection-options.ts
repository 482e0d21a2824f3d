import type pg from 'pg';

export const APPLICATION_NAME = 'headwater';

/** What the driver and our statements rely on, whatever the server, database or role prefers. */
const SESSION = `
  SET DateStyle = ISO; SET IntervalStyle = postgres; SET TimeZone = UTC; SET extra_float_digits = 3;
  SET standard_conforming_strings = on; SET default_transaction_isolation = 'read committed'`;

/** These are no startup options, which a pooler refuses and the URL's own would replace. */
export async function prepareSession(client: pg.ClientBase): Promise<void> {
  await client.query(SESSION);
}

/** Without the two times, a server that has vanished is noticed only after hours. */
export const connectionOptions = (url: string) => ({
  connectionString: url,
  application_name: APPLICATION_NAME,
  connectionTimeoutMillis: 10_000,
  keepAlive: true,
  keepAliveInitialDelayMillis: 10_000,
});
