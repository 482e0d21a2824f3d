import pg from 'pg';

const LOCK_KEY = 0x68_77_70_67;

/**
 * A process's claim on the server: a session with a shared advisory lock. The claim of a killed
 * process ends with its socket, and the death of the server ends the session.
 */
export interface Hold {
  /** Ends the claim. Resolves to whether it was the last. */
  drop(): Promise<boolean>;
}

export async function takeHold(url: string, onLost: () => void): Promise<Hold> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 30_000 });
  // Every error is followed by `end`.
  client.on('error', () => undefined);
  try {
    await client.connect();
    await client.query('SELECT pg_advisory_lock_shared($1)', [LOCK_KEY]);
  } catch (error) {
    await client.end();
    throw error;
  }
  client.once('end', onLost);

  return {
    async drop() {
      client.off('end', onLost);
      try {
        const { rows } = await client.query<{ last: boolean }>(
          'SELECT pg_try_advisory_lock($1) AS last',
          [LOCK_KEY],
        );
        await client.query('SELECT pg_advisory_unlock_all()');
        return rows[0]?.last === true;
      } catch {
        // The server is crashing. Whoever still needs it starts it again.
        return true;
      } finally {
        await client.end();
      }
    },
  };
}
