// Keeps an embedded PostgreSQL up until its parent says so or goes away.
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '../../dist/infra/database/embedded/embedded-postgres.js';

const folder = await mkdtemp(join(tmpdir(), 'headwater-postgres-'));
const postgres = await startEmbeddedPostgres(folder);
process.send(postgres.url);
await Promise.race(['message', 'disconnect', 'SIGINT'].map((event) => once(process, event)));
await postgres.release();
await rm(folder, { recursive: true, force: true });
process.exit();
