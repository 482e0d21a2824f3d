import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '../../../src/infra/database/embedded/embedded-postgres.js';
import { connect } from '../../support/connection.js';
import { postgresChecks } from './checks.js';

const dataDir = mkdtempSync(join(tmpdir(), 'headwater-postgres-source-'));
let server;
beforeAll(async () => (server = await startEmbeddedPostgres(dataDir)));
afterAll(async () => {
  await server.release();
  rmSync(dataDir, { recursive: true });
});

const db = postgresChecks(() => server.url);

it('never falls back on plain text where the server offers no TLS', async () => {
  const connection = await connect(db.connector, { ...db.config, tls: undefined });

  await expect(connection.test()).rejects.toThrow(/does not offer TLS.*set tls to "none"/);
});

it('survives a server that asks for Kerberos', async () => {
  const askForGss = (socket) =>
    socket
      .on('error', () => {})
      .resume()
      .write('R\0\0\0\x08\0\0\0\x07');
  const kerberized = createServer(askForGss).listen(0, '127.0.0.1');
  await once(kerberized, 'listening');
  const connection = await connect(db.connector, { ...db.config, port: kerberized.address().port });

  await expect(connection.test()).rejects.toThrow(/logs in with a password/);
  kerberized.close();
});
