import { execFile } from 'node:child_process';
import { chmod, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createConnection } from 'mysql2/promise';
import { freePort } from '../../support/free-port.js';
import { loopbackCertificate } from './certificate.js';
import { daemonFolder, startDaemon, unprivileged } from './daemon.js';

const command = process.env.TEST_MYSQLD ?? '';

/** `describe`, skipped unless TEST_MYSQLD is the path of MySQL's own server. Debian has none. */
export const describeWithMysql = command ? describe : describe.skip;

/** MySQL, with TLS on offer and a user who may do everything. */
export async function startMysql() {
  const folder = await daemonFolder('mysql', unprivileged);
  const { certFile, keyFile, ca } = await loopbackCertificate(folder);
  const port = await freePort();
  const login = { host: '127.0.0.1', port, user: 'admin', password: 'mysql-test-password' };
  const initFile = join(folder, 'init.sql');
  const user = `CREATE USER admin IDENTIFIED BY '${login.password}';\n`;
  await writeFile(initFile, `${user}GRANT ALL ON *.* TO admin WITH GRANT OPTION;\n`);
  await chmod(initFile, 0o644);

  const storage = [
    ...['--no-defaults', `--datadir=${folder}/data`, '--performance-schema=OFF', '--skip-log-bin'],
    ...['--innodb-flush-log-at-trx-commit=0', '--innodb-redo-log-capacity=16M'],
  ];
  await promisify(execFile)(command, [...storage, '--initialize-insecure'], {
    ...unprivileged,
    cwd: folder,
  });
  const { stop } = await startDaemon({
    command,
    args: [
      ...storage,
      ...['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${folder}/socket`],
      ...[`--init-file=${initFile}`, `--ssl-cert=${certFile}`, `--ssl-key=${keyFile}`],
      ...['--mysqlx=OFF', '--skip-name-resolve'],
    ],
    port,
    folder,
    account: unprivileged,
    stopSignal: 'SIGKILL',
    // Over TLS, which lets later logins of this user do without it.
    probe: async () => (await createConnection({ ...login, ssl: { ca } })).end(),
  });
  return { login, ca, stop };
}
