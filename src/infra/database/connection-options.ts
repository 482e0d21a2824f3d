import type pg from 'pg';

export const APPLICATION_NAME = 'headwater';

/** What the driver and our statements rely on, whatever the server, database or role prefers. */
const SESSION = `
  SET DateStyle = ISO; SET IntervalStyle = postgres; SET TimeZone = UTC; SET extra_float_digits = 3;
  SET standard_conforming_strings = on; SET default_transaction_isolation = 'read committed'`;

/** For a pool. Startup options will not do: a pooler refuses them, and the URL's own replace them. */
export function sessionOptions(schema?: string) {
  const statements = schema ? `${SESSION}; SET search_path = ${schema}` : SESSION;
  return { onConnect: (client: pg.ClientBase) => client.query(statements) };
}

/** Without the two times, a server that has vanished is noticed only after hours. */
export const connectionOptions = (url: string) => ({
  connectionString: url,
  application_name: APPLICATION_NAME,
  connectionTimeoutMillis: 10_000,
  keepAlive: true,
  keepAliveInitialDelayMillis: 10_000,
});
