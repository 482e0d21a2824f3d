import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:https';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

// Node reads NODE_EXTRA_CA_CERTS once, at its start, so each read is a process of its own.

const run = promisify(execFile);
const compiled = (name) =>
  JSON.stringify(new URL(`../../dist/sdk/network/${name}`, import.meta.url));
const READER = `
  import { get } from 'node:https';
  import { text } from 'node:stream/consumers';
  import { createNetwork } from ${compiled('create-network.js')};
  const network = createNetwork({
    signal: new AbortController().signal,
    allowedHosts: ['127.0.0.1'],
    resolve: async () => ['127.0.0.1'],
  });
  const url = process.argv[1];
  const byClient = network.http().request({ url }).then((response) => response.text());
  const byAgent = new Promise((resolve, reject) =>
    get(url, { agent: network.agents().httpsAgent }, (body) => resolve(text(body))).on('error', reject));
  const results = [byClient, byAgent].map((read) => read.catch((error) => error.message));
  console.log(JSON.stringify(await Promise.all(results)));
  await network.close();`;

let folder, certificate, server, proxy;
const tunnels = [];

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'headwater-tls-'));
  certificate = join(folder, 'cert.pem');
  const key = join(folder, 'key.pem');
  const options = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=wiki.test'.split(' ');
  await run('openssl', [...options, '-keyout', key, '-out', certificate]);

  const tls = { key: await readFile(key), cert: await readFile(certificate) };
  server = createServer(tls, ({ socket }, response) => response.end(`Hello ${socket.servername}`));
  proxy = createHttpServer().on('connect', ({ url }, client) => {
    tunnels.push(url);
    const upstream = connect(server.address().port, '127.0.0.1');
    for (const socket of [client, upstream]) socket.on('error', () => socket.destroy());
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    client.pipe(upstream).pipe(client);
  });
  for (const each of [server, proxy]) await once(each.listen(0, '127.0.0.1'), 'listening');
});

afterAll(async () => {
  for (const each of [server, proxy]) each.close();
  await rm(folder, { recursive: true });
});

/** What the HTTP client and an SDK's agent each get. */
async function read(host, env) {
  const url = `https://${host}:${server.address().port}/`;
  const { stdout } = await run(process.execPath, ['--input-type=module', '-e', READER, url], {
    env,
  });
  return JSON.parse(stdout);
}

const both = (pattern) => [expect.stringMatching(pattern), expect.stringMatching(pattern)];

it('refuses an unknown CA, and says how to trust it', async () => {
  expect(await read('wiki.test', {})).toEqual(both(/not trusted.*NODE_EXTRA_CA_CERTS/));
});

it('trusts a custom CA, for the name on the certificate only', async () => {
  const env = { NODE_EXTRA_CA_CERTS: certificate };

  expect(await read('wiki.test', env)).toEqual(both(/^Hello wiki.test$/));
  expect(await read('other.test', env)).toEqual(both(/for another name/));
  expect(await read('127.0.0.1', env)).toEqual(both(/for another name/));
});

it('speaks TLS with the target through the tunnel of HTTPS_PROXY', async () => {
  const env = {
    NODE_EXTRA_CA_CERTS: certificate,
    HTTPS_PROXY: `127.0.0.1:${proxy.address().port}`,
  };

  expect(await read('wiki.test', env)).toEqual(both(/^Hello wiki.test$/));
  expect(tunnels).toEqual(both(/^wiki.test:\d+$/));
});
