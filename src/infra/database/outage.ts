/** A broken connection, a server that stops or starts, or a session that it has timed out. */
const SESSION_ENDED = /^(08...|57P0[1235]|25P0[34])$/;

// The error itself stays as it is, with the driver's message and code.
const outages = new WeakSet<object>();

/** Whether the database was out of reach. Unlike a refused statement, that is worth another try. */
export function isOutage(error: unknown): boolean {
  return typeof error === 'object' && error !== null && outages.has(error);
}

/** Takes note of an error that came from using the database. */
export function noteOutage(error: unknown, { isConnected }: { isConnected: boolean }): void {
  if (typeof error !== 'object' || error === null) return;
  const endsSession =
    'severity' in error && 'code' in error && SESSION_ENDED.test(String(error.code));
  if (!isConnected || endsSession) outages.add(error);
}
