import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { freePort } from '../../support/free-port.js';
import { daemonFolder, debianProgram, startDaemon, unprivileged } from './daemon.js';

/** Debian's PgBouncer in front of one database. `url` leads there through it. */
export async function startPgbouncer(databaseUrl: string, poolMode: 'session' | 'transaction') {
  const url = new URL(databaseUrl);
  const folder = await daemonFolder('pgbouncer', unprivileged);
  const port = await freePort();
  const login = `user=${url.username} password=${url.password}`;
  const settings = [
    ...['[databases]', `${url.pathname.slice(1)} = host=${url.hostname} port=${url.port} ${login}`],
    ...['[pgbouncer]', 'listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir ='],
    ...['auth_type = any', `pool_mode = ${poolMode}`, ''],
  ];
  await writeFile(join(folder, 'pgbouncer.ini'), settings.join('\n'), { mode: 0o644 });
  const { stop } = await startDaemon({
    command: debianProgram('/usr/sbin/pgbouncer', 'pgbouncer'),
    args: ['pgbouncer.ini'],
    port,
    folder,
    account: unprivileged,
    stopSignal: 'SIGQUIT',
  });
  url.port = String(port);
  return { url: url.href, stop };
}
