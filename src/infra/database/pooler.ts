import { connectionOptions } from './connection-options.js';
import { QuietClient } from './quiet-client.js';

async function askServerProcess(client: QuietClient): Promise<number | undefined> {
  const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
  return rows[0]?.pid;
}

/** A pooler that shares sessions gives one client two server processes, or two clients the same. */
export async function refuseSharedSessions(url: string): Promise<void> {
  const one = new QuietClient(connectionOptions(url));
  const other = new QuietClient(connectionOptions(url));
  try {
    await Promise.all([one.connect(), other.connect()]);
    const first = await askServerProcess(one);
    if (first === (await askServerProcess(one)) && first !== (await askServerProcess(other)))
      return;
    throw new Error('a pooler shares sessions among its clients. Set its pool mode to "session"');
  } finally {
    await Promise.all([one.end(), other.end()]);
  }
}
