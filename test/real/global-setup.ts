import { require as load } from 'tsx/cjs/api';

// Jest runs this file as CommonJS, and without its mapping of `.js` imports to their sources.
const starter = (file) => load(`./servers/${file}.ts`, __filename);

const SERVERS = {
  TEST_S3_ENDPOINT: () => starter('ceph').startCeph(),
  TEST_DATABASE_URL: () =>
    starter('postgres').startPostgres({ fsync: 'off', max_connections: '400' }),
  TEST_REDIS_URL: () => starter('redis').startRedis(),
};

/**
 * Starts the servers that the suites share, and names each in a variable. Set one beforehand to
 * use a server that is already up. TEST_S3_ENDPOINT=none skips the suites that need Ceph.
 */
export default async function setUp() {
  globalThis.sharedServers = [];
  for (const [variable, start] of Object.entries(SERVERS)) {
    if (process.env[variable] !== undefined) continue;
    const server = await start();
    globalThis.sharedServers.push(server);
    process.env[variable] = server.url ?? server.endpoint;
  }
}
