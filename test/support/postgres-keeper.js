// Keeps an embedded PostgreSQL up until its parent says so or goes away.
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { startEmbeddedPostgres } from '../../dist/infra/database/embedded/embedded-postgres.js';

/** The server is thrown away, so it need not survive a power cut, nor a guessed password. */
async function makeFast(url) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query('ALTER SYSTEM SET fsync = off');
  await client.query('ALTER SYSTEM SET full_page_writes = off');
  await client.query('SELECT pg_reload_conf()');
  await client.query('SET scram_iterations = 1');
  await client.query(`ALTER ROLE CURRENT_USER PASSWORD ${pg.escapeLiteral(client.password)}`);
  await client.end();
}

const folder = await mkdtemp(join(tmpdir(), 'headwater-postgres-'));
const postgres = await startEmbeddedPostgres(folder);
await makeFast(postgres.url);
process.send(postgres.url);
await Promise.race(['message', 'disconnect', 'SIGINT'].map((event) => once(process, event)));
await postgres.release();
await rm(folder, { recursive: true, force: true });
process.exit();
